// A worker. `thread.ts` takes jobs from the queue, and this thread, which has the backends, solves
// them.
import { Worker } from 'node:worker_threads';
import { FusefitError } from '../../core/errors.js';
import { encode } from '../codec.js';
import { GridSolver } from '../grid/solver.js';
import { denoiseTask } from '../images/denoise.js';
import type { Notify } from '../link.js';
import { MissingPiece, PieceCache } from '../pieces.js';
import type { Kind } from '../protocol.js';
import { type Call, exchangeCalls } from './calls.js';
import type { Assignment } from './listener.js';
import type { ListeningSide, SolvingSide } from './sides.js';

/** By default V8 would reserve 128 MB or more for compiled code, which counts under `ulimit -v`. */
const RESOURCE_LIMITS = { codeRangeSizeMb: 32 };

export interface WorkerSettings {
  /** Also the number of chunks that are taken at once. */
  threads: number;
  cacheBytes: number;
  lockSeconds: number;
  /** A real path. Without it, no images are taken. */
  root?: string;
}

export class QueueWorker {
  /** Rejects if the worker cannot go on. */
  readonly fault: Promise<never>;
  private readonly thread: Worker;
  private readonly call: Call<ListeningSide>;
  private readonly cache: PieceCache;
  private readonly grids: GridSolver;
  private readonly running = new Map<number, AbortController>();

  constructor(
    private readonly settings: WorkerSettings,
    notify: Notify,
  ) {
    const script = new URL('./thread.js', import.meta.url);
    const thread = (this.thread = new Worker(script, { resourceLimits: RESOURCE_LIMITS }));
    let onFault: (error: Error) => void;
    this.fault = new Promise((_, reject) => thread.on('error', (onFault = reject)));
    this.call = exchangeCalls<ListeningSide>(thread, {
      solve: (ticket, job) => this.solve(ticket, job),
      abort: (ticket) => this.running.get(ticket)?.abort(),
      notify,
      giveUp: (reason) => onFault(new FusefitError('BACKEND_FAILED', reason)),
    } satisfies SolvingSide);
    this.cache = new PieceCache((name) => this.call('download', name), settings.cacheBytes);
    this.grids = new GridSolver(this.cache, settings.threads);
  }

  /** Resolves to the address as it may be shown. */
  listen(url: string): Promise<string> {
    const { threads, lockSeconds, root } = this.settings;
    const capacities: [Kind, number][] = [['grids', threads]];
    if (root !== undefined) capacities.push(['images', 1]);
    return this.call('listen', url, { capacities, lockSeconds });
  }

  /** Finishes the jobs in progress, and resolves to the total number of jobs finished. */
  stop(): Promise<number> {
    return this.call('stop');
  }

  /** Drops the connections, and aborts any job in progress. */
  async close(): Promise<void> {
    for (const controller of this.running.values()) controller.abort();
    await this.thread.terminate();
  }

  private async solve(ticket: number, job: Assignment): Promise<Uint8Array | undefined> {
    const controller = new AbortController();
    this.running.set(ticket, controller);
    try {
      return encode(await this.resultOf(job, controller.signal));
    } catch (error) {
      if (error instanceof MissingPiece || (error as Error).name === 'AbortError') return undefined;
      throw error;
    } finally {
      this.running.delete(ticket);
    }
  }

  private async resultOf(job: Assignment, signal: AbortSignal): Promise<unknown> {
    const { kind, shared, isRerun } = job;
    const task = Buffer.from(job.task);
    if (kind === 'grids') return this.grids.solve(shared, task, signal);
    const root = this.settings.root as string;
    return denoiseTask(root, await this.cache.join(shared), task, { signal, isRerun });
  }
}
