// One connection to Redis, which is replaced when it falls silent or its server takes no more writes.
// ioredis's own `socketTimeout` would break off a slow upload for ever, and its timer outlives its socket.
import type { Socket } from 'node:net';
import type { Redis, RedisOptions } from 'ioredis';
import { heartbeat, passingState } from './server.js';

/** A judgement: enough for a TLS handshake across the world. */
export const CONNECT_MILLISECONDS = 5000;
/** Between attempts to connect, or to send. A judgement. */
export const RETRY_MILLISECONDS = 250;
/** No command may block for longer, or its connection would be taken for dead. */
export const LONGEST_BLOCK_SECONDS = 2;
const DEAD_SECONDS = LONGEST_BLOCK_SECONDS + 1;
/** Redis says nothing while a command is on its way, so that time is allowed too. A judgement. */
const SLOWEST_BYTES_A_SECOND = 32_000;
/** What `reconnectOnError` returns to have the command sent again on the new connection. */
const RESEND = 2;

const OPTIONS: RedisOptions = {
  // Commands wait out a restart of Redis. Callers decide when to give up.
  maxRetriesPerRequest: null,
  retryStrategy: () => RETRY_MILLISECONDS,
  connectTimeout: CONNECT_MILLISECONDS,
  disconnectTimeout: RETRY_MILLISECONDS,
  // It needs INFO, which not every user may run. A Redis that is loading says so to any command.
  enableReadyCheck: false,
};

/** Disconnected between two attempts, ioredis never says that it has ended. BullMQ would wait for that. */
function endWhenDisconnected(client: Redis): void {
  const disconnect = client.disconnect.bind(client);
  client.disconnect = (reconnect) => {
    if (!reconnect && client.status === 'reconnecting') client.status = 'wait';
    disconnect(reconnect);
  };
}

export class Connection {
  readonly client: Redis;
  /** Counted in beats, so that a busy thread here is not taken for a silent Redis. */
  silentSeconds = 0;
  /** What the server has said of itself during this silence, such as that it is a replica. */
  state?: string;
  private isAnswered = true;
  /** The socket as it was at the last beat, and for how many it has received nothing. */
  private seen?: { socket: Socket; bytesRead: number; idleSeconds: number };
  /** How many of a socket's bytes are known to have arrived. */
  private readonly delivered = new WeakMap<Socket, number>();
  private readonly pulse = setInterval(() => this.beat(), 1000).unref();

  constructor(
    Client: typeof Redis,
    options: RedisOptions,
    private readonly patienceSeconds: number,
    private readonly onSilence?: (seconds: number, isOver: boolean) => void,
  ) {
    const reconnectOnError = (error: Error): typeof RESEND | false => {
      const state = passingState(error);
      this.state = state ?? this.state;
      return state ? RESEND : false;
    };
    this.client = new Client({ ...options, ...OPTIONS, reconnectOnError });
    endWhenDisconnected(this.client);
    // Commands get the errors that matter.
    this.client.on('error', () => {});
    // ioredis adds a listener for each command that a replica refuses.
    this.client.on('connect', () => this.client.stream.setMaxListeners(0));
  }

  close(): void {
    clearInterval(this.pulse);
    this.client.disconnect();
  }

  private beat(): void {
    const { stream: socket, status } = this.client;
    const last = this.seen?.socket === socket ? this.seen : undefined;
    const isReceiving = last && socket.bytesRead > last.bytesRead;
    const idleSeconds = !last || isReceiving || this.isAnswered ? 0 : last.idleSeconds + 1;
    const isOpen = status === 'connect' || status === 'ready';
    this.seen = isOpen ? { socket, bytesRead: socket.bytesRead, idleSeconds } : undefined;
    if (this.isAnswered) return this.ask();
    if (isReceiving) return;
    this.silentSeconds++;
    this.onSilence?.(this.silentSeconds, false);
    // ioredis then connects again, and repeats the commands that had no answer.
    if (idleSeconds > 0 && idleSeconds >= this.allowedSeconds(socket)) socket.destroy();
  }

  private allowedSeconds(socket: Socket): number {
    const unconfirmed = socket.bytesWritten - (this.delivered.get(socket) ?? 0);
    const allowed = DEAD_SECONDS + unconfirmed / SLOWEST_BYTES_A_SECOND;
    return Math.floor(Math.min(allowed, this.patienceSeconds / 2));
  }

  private ask(): void {
    const { client } = this;
    const [socket, sent] = [client.stream, client.stream.bytesWritten];
    const onAnswer = (): void => {
      if (client.status === 'ready') this.onSilence?.(this.silentSeconds, true);
      this.delivered.set(socket, sent);
      [this.isAnswered, this.silentSeconds, this.state] = [true, 0, undefined];
    };
    this.isAnswered = false;
    heartbeat(client).then(onAnswer, onAnswer);
  }
}
