// One run, from the submitter's side. BullMQ hands out the jobs and retries them; this sends them, reads
// their outcomes, and sends again whatever Redis has lost.
import type { Queue as JobQueue } from 'bullmq';
import { FusefitError } from '../core/errors.js';
import { decode } from './codec.js';
import { type Connection, RETRY_MILLISECONDS } from './connection.js';
import { BRIEF_SILENCE_SECONDS, ignore, LastingFault, type Link, supervise } from './link.js';
import type { Pieces } from './pieces.js';
import {
  bookkeepingKeys,
  expire,
  type Failure,
  type JobData,
  jobId,
  KEYS,
  type Kind,
  LIFE_SECONDS,
  malformed,
  runName,
  wellFormed,
} from './protocol.js';
import { RELEASE } from './release.js';

/**
 * After this long without an outcome, check that the jobs still exist and that a worker is
 * listening.
 */
const QUIET_MILLISECONDS = 700;
/** How many of the oldest pending jobs are checked. A lost job becomes the oldest in time. */
const SOUGHT_JOBS = 8;
/**
 * The most times that jobs are sent with no outcome in between. After that, Redis is assumed to be
 * dropping them.
 */
const MOST_SENDINGS = 5;
/** Jobs or outcomes in one exchange: few enough to block Redis for only a few milliseconds. */
const BATCH = 256;
const RENEWAL_MILLISECONDS = (1000 * LIFE_SECONDS) / 4;
/**
 * A job is retried twice, in case its failure was one machine's. Outcomes come by the stream, so
 * finished jobs need not be kept.
 */
const JOB_OPTIONS = { attempts: 3, removeOnComplete: true, removeOnFail: true };
/** Nothing reads BullMQ's own events. */
const FEW_EVENTS = { events: { maxLen: 100 } };

const WORKERS: Record<Kind, string> = {
  grids: 'fusefit worker --queue URL',
  images: 'fusefit worker --queue URL --root FOLDER',
};

export interface Work {
  kind: Kind;
  /** The names of the pieces that a worker reads first. */
  shared: string[];
  pieces: Pieces;
}

export interface Round {
  tasks: Buffer[];
  /** Called once for each task, in no fixed order. If either throws, the round ends. */
  onResult(result: unknown, task: number): void;
  onFailure(error: FusefitError, task: number): void;
  /** Whether a result that an earlier submitter left still holds. By default it does. */
  holds?(task: number): boolean;
  /** Called often, so that it may end the round by throwing. */
  check?(): unknown;
  onNoWorker?(): void;
}

export class Submission {
  private readonly run: string;
  private readonly jobs: JobQueue<JobData>;
  /** Its reads block, so it has a connection of its own. */
  private readonly reader: Connection;
  /** The tasks of this round that have no outcome yet, by job. Equal tasks share one. */
  private readonly pending = new Map<string, number[]>();
  /** Results that came before they were asked for. */
  private readonly early = new Map<string, Buffer>();
  private cursor = '0';
  private suppliedAt = -Infinity;
  private emptyChecks = 0;
  private closing?: Promise<void>;

  constructor(
    private readonly link: Link,
    private readonly work: Work,
    private readonly onClosed: () => void,
  ) {
    this.run = runName(work.shared);
    const options = { ...link.bullmqOptions, streams: FEW_EVENTS };
    this.jobs = new link.bullmq.Queue<JobData>(work.kind, options).on('error', ignore);
    this.reader = link.connect();
  }

  /** One round at a time. One that fails closes the run. */
  async complete(round: Round): Promise<void> {
    try {
      await supervise(this.gather(round), () => {
        this.checkOpen();
        this.checkPatience();
        return round.check?.();
      });
    } catch (error) {
      void this.close();
      throw error;
    }
  }

  /** Withdraws the jobs and the data. The results of an unfinished run stay until they expire. */
  close({ isFinished = false } = {}): Promise<void> {
    return (this.closing ??= this.link
      .unlessSilent(BRIEF_SILENCE_SECONDS, this.withdraw(isFinished))
      .then(this.onClosed));
  }

  private async withdraw(isFinished: boolean): Promise<void> {
    const { jobs, run } = this;
    const { client } = this.link;
    this.reader.close();
    const pieces = [...this.work.pieces.keys()].map(KEYS.piece);
    const outcomes = isFinished ? [KEYS.outcomes(run)] : [];
    try {
      await client.unlink([KEYS.wanted(run), ...pieces, ...outcomes]);
      // A script that was refused halfway leaves a job in no list, which would block sending it
      // again.
      const remove = (id: string): Promise<number> =>
        jobs.remove(id).catch(() => client.unlink(jobs.toKey(id)));
      await Promise.all([...this.pending.keys()].map(remove));
      await expire(client, bookkeepingKeys(jobs));
    } finally {
      await jobs.close();
    }
  }

  private async gather(round: Round): Promise<void> {
    const { pending, early } = this;
    // Read the stream before anything is pending, so that an earlier submitter's failures are
    // skipped.
    if (this.suppliedAt === -Infinity) while ((await this.read(round)) > 0);
    round.tasks.forEach((task, index) => {
      const id = jobId(this.run, task);
      pending.set(id, [...(pending.get(id) ?? []), index]);
    });
    for (const [id, [task]] of pending) {
      const result = early.get(id);
      if (result && (round.holds?.(task) ?? true)) this.deliver(round, id, result);
      early.delete(id);
    }

    let [sendings, needsSending] = [0, true];
    let refusal: unknown;
    while (pending.size > 0) {
      if (needsSending || performance.now() - this.suppliedAt > RENEWAL_MILLISECONDS) {
        if (needsSending && ++sendings > MOST_SENDINGS)
          throw refusal ?? this.redisFault('keeps losing the jobs. Set it to noeviction');
        // A restart of Redis can interrupt a send. The next attempt completes it.
        await this.send(round, sendings > 1).catch((error) => (refusal = error));
        if (refusal instanceof LastingFault) throw refusal;
      }
      needsSending = false;
      if ((await this.read(round, refusal ? RETRY_MILLISECONDS : QUIET_MILLISECONDS)) > 0) {
        [sendings, refusal, this.emptyChecks] = [1, undefined, 0];
        continue;
      }
      const absent = await this.absentJobs();
      // A finished job also disappears, just after writing its outcome. So read again before
      // resending.
      while ((await this.read(round)) > 0);
      needsSending = absent.some((id) => pending.has(id));
      if (!needsSending) await this.lookForWorkers(round);
    }
  }

  private async supply(): Promise<void> {
    const { client } = this.link;
    for (const [name, piece] of this.work.pieces) {
      const key = KEYS.piece(name);
      if (await this.ask(client.expire(key, LIFE_SECONDS))) continue;
      await this.ask(client.set(key, Buffer.from(piece), 'EX', LIFE_SECONDS));
    }
    await this.ask(client.set(KEYS.wanted(this.run), '', 'EX', LIFE_SECONDS));
    await this.ask(expire(client, [KEYS.outcomes(this.run)]));
    this.suppliedAt = performance.now();
  }

  /** BullMQ passes over a job whose id it already has. */
  private async send({ tasks }: Round, isRepeat: boolean): Promise<void> {
    const { jobs } = this;
    const { kind, shared } = this.work;
    if (isRepeat || performance.now() - this.suppliedAt > RENEWAL_MILLISECONDS) await this.supply();
    const all = [...this.pending];
    for (let at = 0; at < all.length; at += BATCH) {
      const batch = all.slice(at, at + BATCH).map(([jobId, [task]]) => ({
        name: kind,
        data: { release: RELEASE, shared, task: tasks[task].toString('base64') },
        opts: { ...JOB_OPTIONS, jobId },
      }));
      await this.ask(jobs.addBulk(batch));
      const keys = batch.map(({ opts }) => jobs.toKey(opts.jobId));
      await this.ask(expire(this.link.client, [...keys, ...bookkeepingKeys(jobs)]));
    }
  }

  /** Takes in some outcomes, and returns how many. */
  private async read(round: Round, waitMilliseconds?: number): Promise<number> {
    const [reader, pending] = [this.reader.client, this.pending];
    const from = ['STREAMS', KEYS.outcomes(this.run), this.cursor] as const;
    const streams = await this.ask(
      waitMilliseconds
        ? reader.xreadBuffer('COUNT', BATCH, 'BLOCK', waitMilliseconds, ...from)
        : reader.xreadBuffer('COUNT', BATCH, ...from),
    );
    const entries = streams?.[0][1] ?? [];
    for (const [cursor, [, job, kind, content]] of entries) {
      const id = `${job}`;
      this.cursor = `${cursor}`;
      if (`${kind}` === 'failure') this.fail(round, id, content);
      else if (pending.has(id)) this.deliver(round, id, content);
      else this.early.set(id, content);
    }
    return entries.length;
  }

  private take(id: string): number[] {
    const tasks = this.pending.get(id) ?? [];
    this.pending.delete(id);
    return tasks;
  }

  private deliver(round: Round, id: string, content: Buffer): void {
    const result = wellFormed(() => decode(content), 'result');
    for (const task of this.take(id)) round.onResult(result, task);
  }

  private fail(round: Round, id: string, content: Buffer): void {
    for (const task of this.take(id)) {
      const { code, message }: Failure = wellFormed(() => JSON.parse(`${content}`), 'result');
      round.onFailure(new FusefitError(code, message), task);
    }
  }

  private async absentJobs(): Promise<string[]> {
    const ids = [...this.pending.keys()].slice(0, SOUGHT_JOBS);
    // No worker can report a job that BullMQ cannot parse.
    const seek = (id: string): Promise<unknown> =>
      this.jobs.getJob(id).catch((error) => {
        throw error instanceof SyntaxError ? malformed('it is not JSON') : error;
      });
    const found = await this.ask(Promise.all(ids.map(seek)));
    return ids.filter((_, at) => !found[at]);
  }

  private async lookForWorkers(round: Round): Promise<void> {
    const { client, address, notify } = this.link;
    const { kind } = this.work;
    const isEmpty = !(await this.ask(client.exists(KEYS.listening(kind))));
    this.emptyChecks = isEmpty && this.pending.size > 0 ? this.emptyChecks + 1 : 0;
    // The first empty check may come while workers are still connecting.
    if (this.emptyChecks < 2) return;
    if (this.emptyChecks === 2)
      notify(`No worker is listening for ${kind} at ${address}. Waiting for: ${WORKERS[kind]}`);
    round.onNoWorker?.();
  }

  /** Every wait goes through here, so that a closed run touches neither its caller nor its data again. */
  private async ask<Answer>(question: Promise<Answer>): Promise<Answer> {
    const answer = await question.catch((error) => {
      this.checkOpen();
      if (error instanceof FusefitError) throw error;
      throw this.link.lastingFault(error) ?? this.redisFault(`answered: ${error.message}`);
    });
    this.checkOpen();
    return answer;
  }

  private checkOpen(): void {
    if (this.closing) throw closedQueue();
  }

  private checkPatience(): void {
    for (const { silentSeconds, state } of [this.link.main, this.reader]) {
      if (silentSeconds < this.link.patienceSeconds) continue;
      const time = `for ${silentSeconds} s`;
      throw this.redisFault(
        state ? `has taken no writes ${time}: ${state}` : `has not answered ${time}`,
      );
    }
  }

  private redisFault(problem: string): FusefitError {
    return new FusefitError(
      'BACKEND_FAILED',
      `Redis at ${this.link.address} ${problem.replace(/\.$/, '')}. Running this again picks up the finished jobs that it still has.`,
    );
  }
}

export function closedQueue(): FusefitError {
  return new FusefitError(
    'INVALID_OPTION',
    'The queue has been closed. Close it only once its calls have finished.',
  );
}
