// Runs chunks as batches of first-order fits on the active backend. The host finishes any fit that
// does not reach its duality gap there.
import type { Lambdas } from '../../penalties/types.js';
import {
  type BatchedFit,
  type FirstOrderFit,
  type FirstOrderMethod,
  SCORING_GAP,
} from '../../solvers/regression/first-order/types.js';
import { isFiniteEstimate } from '../../solvers/regression/problem.js';
import type { FirstOrderFactory, SolverContext } from '../../solvers/regression/types.js';
import { initialEstimate } from '../problem.js';
import { Fold, toDense, toSparse } from './chunks/runner.js';
import type { Chunk, FoldFit, Route, ScoringJob } from './chunks/types.js';

/**
 * A track is cut into at most this many batches, each warm-started from the last. More give nearer
 * starts, and fewer keep the device fuller.
 */
const WAVES = 4;
/** Speculative fits are kept for this many batches. A search seldom returns to older ones. */
const KEPT_BATCHES = 4;
/**
 * The largest duality gap to which the host finishes a fit. The host estimates the gap from the
 * curvature along its own steps, which is too optimistic after the few steps that a near start
 * needs.
 */
const FINISHING_GAP = SCORING_GAP / 10;

/** One point of a chunk. */
interface Task {
  chunk: Chunk;
  lambdas: Lambdas;
  /** The chunk's last fit in the previous wave, as a warm start. */
  reached?: FirstOrderFit;
}

const keyOf = ({ chunk: { fold, gap }, lambdas: { lambda1, lambda2 } }: Task): string =>
  `${fold} ${gap} ${lambda1} ${lambda2}`;

class Device {
  private readonly folds: Map<number, Fold>;
  private readonly iterate: FirstOrderMethod;
  /** Speculative fits, made in the spare rows of batches and kept until a round asks for them. */
  private spares = new Map<string, FirstOrderFit>();

  constructor(
    private readonly job: ScoringJob,
    folds: number[],
    method: FirstOrderFactory,
    context: SolverContext,
  ) {
    const { workspace } = context.scope;
    this.folds = new Map(folds.map((index) => [index, new Fold(job, index, workspace)]));
    const problems = [...this.folds.values()].map(({ problem }) => problem);
    this.iterate = method(problems, context);
  }

  get idleFits(): number {
    return this.iterate.idleFits ?? 1;
  }

  foldOf({ fold }: Chunk): Fold {
    return this.folds.get(fold) as Fold;
  }

  /**
   * Fits the tasks, and fills the batch's spare rows with the chunks that are `likely` to follow.
   */
  async solve(tasks: Task[], likely?: () => Chunk[]): Promise<FirstOrderFit[]> {
    const isDue = (task: Task): boolean => !this.spares.get(keyOf(task))?.converged;
    const due = tasks.filter(isDue);
    if (due.length > 0) {
      const room = Math.floor((this.idleFits - due.length) / this.folds.size) * this.folds.size;
      const spare = (room > 0 && likely ? likely() : [])
        .map((chunk): Task => ({ chunk, lambdas: chunk.points[0] }))
        .filter(isDue)
        .slice(0, room);
      const batch = [...due, ...spare];
      const fits = batch.map((task, at) => this.toFit(task, at >= due.length));
      // A chunk with no gap needs an exact fit, for which this one is the host's warm start.
      const found = await this.iterate(fits, due[0].chunk.gap ?? SCORING_GAP);
      batch.forEach((task, at) => this.spares.set(keyOf(task), found[at]));
    }
    const results = tasks.map((task) => this.spares.get(keyOf(task)) as FirstOrderFit);
    for (const task of tasks) this.spares.delete(keyOf(task));
    this.spares = new Map([...this.spares].slice(-KEPT_BATCHES * this.idleFits));
    return results;
  }

  private toFit(task: Task, isSpare: boolean): BatchedFit {
    const { job } = this;
    const { chunk, lambdas, reached } = task;
    const known = [this.spares.get(keyOf(task)), reached].find(
      (fit) => fit && isFiniteEstimate(fit),
    );
    const warmStart =
      known ??
      (chunk.start
        ? toDense(chunk.start, job.settings.size)
        : initialEstimate(job, this.foldOf(chunk).problem));
    return { problem: [...this.folds.keys()].indexOf(chunk.fold), lambdas, warmStart, isSpare };
  }
}

/** Assumes that a round's chunks share one duality gap, and that the first round has every fold. */
export function deviceRoute(
  job: ScoringJob,
  method: FirstOrderFactory,
  context: SolverContext,
  host: Route,
): Route {
  let opened: Device | undefined;
  const open = (chunks: Chunk[]): Device => {
    const folds = [...new Set(chunks.map(({ fold }) => fold))].sort((a, b) => a - b);
    return new Device(job, folds, method, context);
  };

  async function finish(device: Device, tasks: Task[], found: FirstOrderFit[]): Promise<FoldFit[]> {
    const fits = new Array<FoldFit>(tasks.length);
    const unfinished: number[] = [];
    tasks.forEach(({ chunk }, at) => {
      const fit = found[at];
      if (!fit.converged || chunk.gap === undefined) unfinished.push(at);
      else
        fits[at] = device
          .foldOf(chunk)
          .score(fit, chunk.returnsEstimates ? fit : undefined, fit.linear);
    });
    const rest = unfinished.map((at): Chunk => {
      const start = isFiniteEstimate(found[at]) ? toSparse(found[at]) : undefined;
      const { chunk, lambdas } = tasks[at];
      return {
        ...chunk,
        points: [lambdas],
        start,
        gap: chunk.gap && Math.min(chunk.gap, FINISHING_GAP),
      };
    });
    if (rest.length === 0) return fits;
    await host(rest, ([fit], index) => {
      const at = unfinished[index];
      fits[at] = { ...fit, iterations: fit.iterations + found[at].iterations };
    });
    return fits;
  }

  return async (chunks, onFits, likely) => {
    const device = (opened ??= open(chunks));
    const total = chunks.reduce((count, { points }) => count + points.length, 0);
    const waves = Math.min(Math.ceil(total / device.idleFits), WAVES);
    const reached = new Map<Chunk, FirstOrderFit>();
    const fits = new Map(chunks.map((chunk) => [chunk, [] as FoldFit[]]));
    for (let wave = 0; wave < waves; wave++) {
      const tasks = chunks.flatMap((chunk) => {
        const size = Math.ceil(chunk.points.length / waves);
        return chunk.points
          .slice(wave * size, (wave + 1) * size)
          .map((lambdas): Task => ({ chunk, lambdas, reached: reached.get(chunk) }));
      });
      if (tasks.length === 0) break;
      const found = await device.solve(tasks, likely);
      (await finish(device, tasks, found)).forEach((fit, at) => {
        reached.set(tasks[at].chunk, found[at]);
        fits.get(tasks[at].chunk)?.push(fit);
      });
    }
    [...fits.values()].forEach(onFits);
  };
}
