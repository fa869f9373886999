// A network between clients and Redis, on loopback, that can drop packets or lead to another server.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';

export class Network {
  /** Each has the commands that it has `sent`, and passes nothing once it `isSilent`. */
  connections = [];
  /** Asked as a client sends. A connection for which it is true falls silent for good. */
  drops = () => false;

  /** `port` is where new connections lead, as a name would after a failover. */
  constructor(port) {
    this.port = port;
    this.server = createServer({ allowHalfOpen: true }, (near) => this.join(near));
  }

  /** Returns `url` with this network's port. */
  async open(url) {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    return Object.assign(new URL(url), { port: this.server.address().port }).href;
  }

  join(near) {
    const far = connect(this.port, '127.0.0.1');
    const connection = { sockets: [near, far], sent: '', isSilent: false };
    this.connections.push(connection);
    near.on('data', (bytes) => {
      connection.sent += bytes.toString('latin1', 0, 1000);
      connection.isSilent ||= this.drops(connection);
    });
    for (const [from, to] of [connection.sockets, [far, near]]) {
      from.on('data', (bytes) => connection.isSilent || to.write(bytes));
      for (const event of ['end', 'error']) from.on(event, () => connection.isSilent || to.end());
    }
  }

  silence() {
    for (const connection of this.connections) connection.isSilent = true;
  }

  close() {
    for (const socket of this.connections.flatMap(({ sockets }) => sockets)) socket.destroy();
    this.server.close();
  }
}
