// A process's connections to Redis: the main one, and others for commands that block.
import type * as BullMq from 'bullmq';
import type { Redis, RedisOptions } from 'ioredis';
import { FusefitError } from '../core/errors.js';
import { readAddress } from './address.js';
import { CONNECT_MILLISECONDS, Connection } from './connection.js';
import { PREFIX } from './protocol.js';
import { findUnfitness, lastingRefusal, reasonOf } from './server.js';

/** The default `patience`: enough for a restart of Redis that loads a few gigabytes. */
export const PATIENCE_SECONDS = 60;
/** A shorter silence is an ordinary delay, and is not reported to the user. */
export const BRIEF_SILENCE_SECONDS = 2;

export type Notify = (message: string) => void;

export const ignore = (): void => {};

async function loadPackages(): Promise<{ bullmq: typeof BullMq; Client: typeof Redis }> {
  try {
    const [bullmq, ioredis] = await Promise.all([import('bullmq'), import('ioredis')]);
    return { bullmq, Client: ioredis.default.default };
  } catch (cause) {
    if (!/MODULE_NOT_FOUND/.test(`${(cause as NodeJS.ErrnoException).code}`)) throw cause;
    throw new FusefitError(
      'BACKEND_UNAVAILABLE',
      'A queue needs two optional packages. Run: npm install bullmq@6 ioredis@5',
      { cause },
    );
  }
}

/** A refusal that trying again cannot end. */
export class LastingFault extends FusefitError {}

export class Link {
  readonly main: Connection;
  readonly client: Redis;
  private readonly bullmqConnections: Connection[] = [];
  private isChecked = false;

  private constructor(
    readonly bullmq: typeof BullMq,
    private readonly Client: typeof Redis,
    private readonly options: RedisOptions,
    readonly address: string,
    readonly notify: Notify,
    readonly patienceSeconds: number,
  ) {
    this.main = new Connection(Client, options, patienceSeconds, (...news) => this.tell(...news));
    this.client = this.main.client;
    // A BullMQ worker gets its blocking connection from `duplicate`. Give it one of ours, since its
    // own watchdog misses a silent handshake.
    this.client.duplicate = (more) => {
      const connection = this.connect(more);
      this.bullmqConnections.push(connection);
      return connection.client;
    };
  }

  static async open(url: string | URL, notify: Notify, patience = PATIENCE_SECONDS): Promise<Link> {
    const { shown, options } = readAddress(url);
    const { bullmq, Client } = await loadPackages();
    const link = new Link(bullmq, Client, options, shown, notify, patience);
    const problem = await link.check();
    if (!problem) return link;
    link.close();
    throw new FusefitError(
      'BACKEND_UNAVAILABLE',
      `Cannot connect to Redis at ${shown}: ${problem}`,
    );
  }

  /** For BullMQ's queues and workers. Its check of the version needs INFO. */
  get bullmqOptions(): BullMq.QueueOptions {
    return { connection: this.client, prefix: PREFIX, skipVersionCheck: true };
  }

  /** Another connection, for commands that block. The caller closes it. */
  connect(more?: RedisOptions): Connection {
    return new Connection(this.Client, { ...this.options, ...more }, this.patienceSeconds);
  }

  /** The error for a command that Redis has refused, if it would always do so. */
  lastingFault(error: Error): LastingFault | undefined {
    const refusal = lastingRefusal(error);
    if (!refusal) return undefined;
    return new LastingFault('BACKEND_FAILED', `Cannot use Redis at ${this.address}: ${refusal}`);
  }

  /** Waits for `work`, unless Redis has been silent for so long. */
  async unlessSilent(seconds: number, work: Promise<unknown>): Promise<void> {
    await supervise(work, () => {
      if (this.main.silentSeconds >= seconds) throw new Error('Redis is silent.');
    }).catch(ignore);
  }

  close(): void {
    for (const connection of [this.main, ...this.bullmqConnections]) connection.close();
  }

  /** Returns why the server cannot be used, if it cannot. */
  private async check(): Promise<string | undefined> {
    const { client, main, address } = this;
    const warn = (problem: string): void => this.notify(`Redis at ${address} ${problem}`);
    let timer: NodeJS.Timeout | undefined;
    try {
      return await new Promise((resolve, reject) => {
        findUnfitness(client.once('error', reject), warn).then(resolve, reject);
        timer = setTimeout(reject, CONNECT_MILLISECONDS, new Error('it does not answer'));
      });
    } catch (error) {
      if (main.state) return `${main.state}. Give the address of a primary that takes writes.`;
      return (
        lastingRefusal(error as Error) ??
        `${reasonOf(error as Error)}. Check the URL, and that Redis is running there.`
      );
    } finally {
      clearTimeout(timer);
      this.isChecked = true;
    }
  }

  private tell(silentSeconds: number, isOver: boolean): void {
    if (!this.isChecked || silentSeconds < BRIEF_SILENCE_SECONDS) return;
    const { state } = this.main;
    const fault = state ? `takes no writes: ${state}` : 'does not answer';
    if (isOver) this.notify(`Redis at ${this.address} is back.`);
    else if (silentSeconds === BRIEF_SILENCE_SECONDS)
      this.notify(`Redis at ${this.address} ${fault}. Trying again.`);
  }
}

/** How soon an abort is noticed: about as soon as a solver would notice it. */
const CHECK_MILLISECONDS = 25;

/** Settles as `work` does, unless `check` throws first. */
export function supervise<Result>(work: Promise<Result>, check: () => unknown): Promise<Result> {
  let timer: NodeJS.Timeout;
  return new Promise<Result>((resolve, reject) => {
    timer = setInterval(() => Promise.resolve().then(check).catch(reject), CHECK_MILLISECONDS);
    work.then(resolve, reject);
  }).finally(() => clearInterval(timer));
}
