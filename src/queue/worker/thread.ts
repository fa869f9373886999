// The thread that talks to Redis. It solves nothing, so no step of a job can keep it from renewing a lock.
import { type MessagePort, parentPort } from 'node:worker_threads';
import { Link } from '../link.js';
import { KEYS } from '../protocol.js';
import { exchangeCalls } from './calls.js';
import { Listener, type Solve } from './listener.js';
import type { ListeningSide, SolvingSide } from './sides.js';

let link: Link | undefined;
let listener: Listener | undefined;
let tickets = 0;

const solve: Solve = (job, signal) => {
  const ticket = ++tickets;
  signal.addEventListener('abort', () => void call('abort', ticket));
  return call('solve', ticket, job);
};

const call = exchangeCalls<SolvingSide>(parentPort as MessagePort, {
  async listen(url, settings) {
    link = await Link.open(url, (message) => void call('notify', message));
    listener = new Listener(link, settings, solve, ({ message }) => void call('giveUp', message));
    await listener.ready();
    return link.address;
  },
  async download(name) {
    const piece = await link?.client.getBuffer(KEYS.piece(name));
    // Copy it: the piece is a view of the parser's far larger buffer, all of which would be posted.
    return piece ? new Uint8Array(piece) : null;
  },
  async stop() {
    await listener?.stop();
    return listener?.finished ?? 0;
  },
} satisfies ListeningSide);
