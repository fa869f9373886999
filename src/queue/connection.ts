// One connection to Redis, which is replaced when it falls silent or its server takes no more writes.
// ioredis's own `socketTimeout` would break off a slow upload for ever, and its timer outlives its socket.
import type { Socket } from 'node:net';
import type { Redis, RedisOptions } from 'ioredis';
import { heartbeat, temporaryState } from './server.js';

/** Long enough for a TLS handshake across the world. */
export const CONNECT_MILLISECONDS = 5000;
/** The wait between attempts to connect or to send: short, but not a busy loop. */
export const RETRY_MILLISECONDS = 250;
/** No command may block for longer, or its connection would be taken for dead. */
export const LONGEST_BLOCK_SECONDS = 2;
const DEAD_SECONDS = LONGEST_BLOCK_SECONDS + 1;
/** Redis is silent while a large command uploads, so time is allowed for that at this slow rate. */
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

/**
 * If ioredis is disconnected between two attempts to connect, it never emits `end`, for which
 * BullMQ would wait for ever.
 */
function endWhenDisconnected(client: Redis): void {
  const disconnect = client.disconnect.bind(client);
  client.disconnect = (reconnect) => {
    if (!reconnect && client.status === 'reconnecting') client.status = 'wait';
    disconnect(reconnect);
  };
}

export class Connection {
  readonly client: Redis;
  /**
   * Counted in timer ticks rather than clock time, so that a busy event loop is not taken for a
   * silent Redis.
   */
  silentSeconds = 0;
  /** The reason that the server has given for this outage, such as being a replica. */
  state?: string;
  private isAnswered = true;
  /** The socket as it was at the last tick, and for how many seconds it has received nothing. */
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
      const state = temporaryState(error);
      this.state = state ?? this.state;
      return state ? RESEND : false;
    };
    this.client = new Client({ ...options, ...OPTIONS, reconnectOnError });
    endWhenDisconnected(this.client);
    // Errors that matter reach the callers of commands.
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
