// Solves the chunks that a worker has taken: those of one grid together, on all its threads.
import { setTimeout as sleep } from 'node:timers/promises';
import { Run, Scope } from '../../core/run.js';
import { threadRoute } from '../../regression/tuning/chunks/threads.js';
import type { Chunk, FoldFit, Route, ScoringJob } from '../../regression/tuning/chunks/types.js';
import { decode } from '../codec.js';
import type { PieceCache } from '../pieces.js';
import { wellFormed } from '../protocol.js';
import { checkChunk } from './check.js';
import { unpackJob } from './pack.js';

/**
 * A round that would leave threads idle waits for more chunks, as long as they keep arriving within
 * this interval.
 */
const GATHERING_MILLISECONDS = 3;

interface Request {
  shared: string[];
  task: Buffer;
  signal: AbortSignal;
  resolve(fits: FoldFit[]): void;
  reject(error: unknown): void;
}

interface OpenGrid {
  name: string;
  job: ScoringJob;
  route: Route;
  scope: Scope;
}

const gridOf = ({ shared }: Request): string => shared.join();

export class GridSolver {
  private waiting: Request[] = [];
  private isBusy = false;
  /** The last grid stays loaded, since its next chunks are likely to follow. */
  private open?: OpenGrid;
  /** The abort signal of the round in progress. */
  private signal?: AbortSignal;

  constructor(
    private readonly cache: PieceCache,
    private readonly threads: number,
  ) {}

  solve(shared: string[], task: Buffer, signal: AbortSignal): Promise<FoldFit[]> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ shared, task, signal, resolve, reject });
      if (!this.isBusy) void this.drain();
    });
  }

  dispose(): void {
    this.open?.scope.dispose();
    this.open = undefined;
  }

  private async drain(): Promise<void> {
    this.isBusy = true;
    while (this.waiting.length > 0) {
      for (let seen = 0; seen < this.waiting.length && this.waiting.length < this.threads;) {
        seen = this.waiting.length;
        await sleep(GATHERING_MILLISECONDS);
      }
      const name = gridOf(this.waiting[0]);
      const round = this.waiting.filter((request) => gridOf(request) === name);
      this.waiting = this.waiting.filter((request) => gridOf(request) !== name);
      await this.solveRound(round).catch((error) => {
        for (const { reject } of round) reject(error);
      });
    }
    this.isBusy = false;
  }

  private async solveRound(round: Request[]): Promise<void> {
    const [first] = round;
    const { job, route } = this.open?.name === gridOf(first) ? this.open : await this.load(first);
    const chunks = round.map(({ task }) =>
      wellFormed(() => checkChunk(decode(task) as Chunk, job)),
    );
    this.signal = first.signal;
    await route(chunks, (fits, at) => round[at].resolve(fits));
  }

  private async load(request: Request): Promise<OpenGrid> {
    this.dispose();
    const scope = new Scope();
    try {
      const job = await unpackJob(request.shared, this.cache, scope.workspace);
      const run = new Run('wasm', false, {}).withCheck(() => this.signal?.throwIfAborted());
      const route = threadRoute(job, { run, scope });
      return (this.open = { name: gridOf(request), job, route, scope });
    } catch (error) {
      scope.dispose();
      throw error;
    }
  }
}
