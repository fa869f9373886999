// Takes jobs from the queue, and writes their outcomes to their runs' streams.
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Job, Worker } from 'bullmq';
import { FusefitError } from '../../core/errors.js';
import { LONGEST_BLOCK_SECONDS } from '../connection.js';
import { ignore, type Link } from '../link.js';
import {
  bookkeepingKeys,
  expire,
  type Failure,
  KEYS,
  type Kind,
  LIFE_SECONDS,
  readJobData,
  runOf,
} from '../protocol.js';

/** The interval for checking that a running job is still wanted, and for retrying BullMQ. */
const CHECK_MILLISECONDS = 1000;
/**
 * A job is rerun after this many of its workers have died. If one more dies, the job is assumed to
 * be the cause.
 */
const MOST_LOST_WORKERS = 3;
/** How long a stopping worker waits for a silent Redis, so that a shutdown cannot hang. */
const SHUTDOWN_SECONDS = 5;
/**
 * How long after its last announcement a worker still counts as listening. It allows for a few
 * missed ones.
 */
const PRESENCE_SECONDS = 4;

const LOST_LOCK = /(renew lock|Missing lock|Missing key) for job/;
const LOST_LOCK_NOTICE = "Redis no longer has a job's lock, so that job may be run twice.";

/** One command and no transaction, which ioredis could not send again after a failover. */
const WRITE_OUTCOME = `
  redis.call('XADD', KEYS[1], '*', 'job', ARGV[1], ARGV[2], ARGV[3])
  redis.call('EXPIRE', KEYS[1], ${LIFE_SECONDS})`;

export interface ListenerSettings {
  /** The kinds of job to take, and how many of each at once. */
  capacities: [Kind, number][];
  /** How long after its last sign of life a worker's jobs go to another. */
  lockSeconds: number;
}

export interface Assignment {
  kind: Kind;
  shared: string[];
  task: Uint8Array;
  /** Whether a worker has begun it before. */
  isRerun: boolean;
}

/** Gives the encoded result, or none if the job turns out to be withdrawn. */
export type Solve = (job: Assignment, signal: AbortSignal) => Promise<Uint8Array | undefined>;

/**
 * Whether an error is not worth a retry. Bad input fails on any machine, but another error may be
 * this machine's fault.
 */
const isFinal = (error: unknown): error is FusefitError =>
  error instanceof FusefitError && !error.code.startsWith('BACKEND');

function describeFailure({ cause, message }: Error, attempts: number): Failure {
  if (isFinal(cause)) return { code: cause.code, message: cause.message };
  return {
    code: 'BACKEND_FAILED',
    message: /stalled/.test(message)
      ? `A job lost its worker ${MOST_LOST_WORKERS + 1} times. Check that the workers have enough memory, or raise their --lock.`
      : `A job failed ${attempts} times, last on ${hostname()}: ${message}`,
  };
}

export class Listener {
  finished = 0;
  private readonly workers: Worker[];
  private readonly renewal: NodeJS.Timeout;
  private isStopping = false;
  private lastError = '';

  constructor(
    private readonly link: Link,
    private readonly settings: ListenerSettings,
    private readonly solve: Solve,
    /** Called if Redis permanently refuses a command that a worker needs. */
    private readonly onFault: (fault: FusefitError) => void,
  ) {
    this.workers = settings.capacities.map(([kind, capacity]) => this.listen(kind, capacity));
    this.renewal = setInterval(() => this.expireKeys(), 1000 * settings.lockSeconds);
  }

  async ready(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.waitUntilReady()));
    await this.expireKeys();
  }

  /** Finishes the jobs in progress, and takes no more. */
  async stop(): Promise<void> {
    this.isStopping = true;
    clearInterval(this.renewal);
    const closed = Promise.all(this.workers.map((worker) => worker.close())).then(() =>
      this.expireKeys(),
    );
    await this.link.unlessSilent(SHUTDOWN_SECONDS, closed);
  }

  private listen(kind: Kind, concurrency: number): Worker {
    const { bullmq, bullmqOptions } = this.link;
    const lockDuration = Math.ceil(1000 * this.settings.lockSeconds);
    const process = (job: Job): Promise<void> =>
      this.process(kind, job).catch((cause) => {
        if (!isFinal(cause)) throw cause;
        throw Object.assign(new bullmq.UnrecoverableError(cause.message), { cause });
      });
    const worker = new bullmq.Worker(kind, process, {
      ...{ ...bullmqOptions, concurrency, lockDuration },
      drainDelay: LONGEST_BLOCK_SECONDS,
      lockRenewTime: lockDuration / 4,
      stalledInterval: Math.ceil(lockDuration / 4),
      maxStalledCount: MOST_LOST_WORKERS,
      runRetryDelay: CHECK_MILLISECONDS,
      removeOnFail: { count: 0 },
    });
    worker.on('failed', (job, error) => job?.finishedOn && this.reportFailure(job, error));
    worker.on('error', (error) => this.reportError(error));
    void this.announce(kind);
    return worker;
  }

  /**
   * Keeps renewing a key that says a worker is listening. CLIENT LIST would show that too, but not
   * every user may run it.
   */
  private async announce(kind: Kind): Promise<void> {
    while (!this.isStopping) {
      await this.link.client.set(KEYS.listening(kind), '', 'EX', PRESENCE_SECONDS).catch(ignore);
      await sleep(CHECK_MILLISECONDS, undefined, { ref: false });
    }
  }

  /** The result is written before the job ends, and so counts even if its lock has lapsed. */
  private async process(kind: Kind, { id, data, attemptsStarted }: Job): Promise<void> {
    const { run, shared, task } = readJobData(id, data);
    const isWanted = (): Promise<number> => this.link.client.exists(KEYS.wanted(run));
    if (!(await isWanted())) return;
    const controller = new AbortController();
    const watch = setInterval(
      () => isWanted().then((is) => is || controller.abort(), ignore),
      CHECK_MILLISECONDS,
    );
    try {
      const isRerun = attemptsStarted > 1;
      const result = await this.solve({ kind, shared, task, isRerun }, controller.signal);
      if (!result) return;
      await this.write(run, `${id}`, 'result', result);
      this.finished++;
    } finally {
      clearInterval(watch);
    }
  }

  private write(
    run: string,
    id: string,
    kind: string,
    content: Uint8Array | string,
  ): Promise<unknown> {
    return this.link.client.eval(
      WRITE_OUTCOME,
      1,
      KEYS.outcomes(run),
      id,
      kind,
      Buffer.from(content),
    );
  }

  private reportFailure({ id, attemptsMade }: Job, error: Error): void {
    const [run, failure] = [runOf(id), describeFailure(error, attemptsMade)];
    this.link.notify(failure.message);
    if (!run) return;
    this.write(run, `${id}`, 'failure', JSON.stringify(failure)).catch((error) =>
      this.reportError(error),
    );
  }

  /**
   * Reports an error unless it repeats the last one, or comes from a lost connection, which the
   * link reports.
   */
  private reportError(error: NodeJS.ErrnoException): void {
    const fault = this.link.lastingFault(error);
    if (fault) return this.onFault(fault);
    const message = LOST_LOCK.test(error.message) ? LOST_LOCK_NOTICE : error.message;
    if (error.syscall || !message || message === this.lastError) return;
    this.link.notify((this.lastError = message));
  }

  private expireKeys(): Promise<void> {
    return expire(this.link.client, this.workers.flatMap(bookkeepingKeys)).catch(ignore);
  }
}
