import type { WasmFloat64 } from '../../../kernels/runtime/wasm/array.js';
import { type Run, withScope } from '../../core/run.js';
import { sumOver } from '../../core/vector.js';
import { solveBrokenRidge } from '../../solvers/signal/broken-ridge.js';
import { solveFusedSignal } from '../../solvers/signal/fused-signal.js';
import {
  solveGraphSmoother,
  solveGraphVariation,
  sumOverEdges,
} from '../../solvers/signal/graph.js';
import { LOSSES, totalDeviance } from '../../solvers/signal/losses.js';
import { underLoss } from '../../solvers/signal/reweighted.js';
import {
  solveNonNegativeTrendFilter,
  solveSmoother,
  solveTrendFilter,
} from '../../solvers/signal/trend-filter.js';
import type { ChainSettings, ChainSolver } from '../../solvers/signal/types.js';
import { type CountLoss, countObserved, groupsOf, type SignalProblem } from './problem.js';
import type { PenalisedMethod } from './types.js';

export interface SignalSettings extends ChainSettings {
  method: PenalisedMethod;
}

export interface SignalFit {
  /**
   * By group, where each polynomial piece starts. Undefined where the pieces are simply runs of
   * equal values.
   */
  pieceStarts: (number[] | undefined)[];
  objective: number;
  /** The largest of any group, as are the iterations. */
  gap: number;
  iterations: number;
  converged: boolean;
}

/**
 * Uses the exact fused-lasso solver in place of `solver` up to `highestOrder`, and at a lambda of
 * 0, where all convex methods agree.
 */
function orFused(solver: ChainSolver, highestOrder: number): ChainSolver {
  return (series, settings, ...rest) => {
    const isFused = settings.lambda === 0 || settings.order <= highestOrder;
    return (isFused ? solveFusedSignal : solver)(series, settings, ...rest);
  };
}

/** The penalty sees only |x|, and x is nearest y with the sign of y: so fit x ≥ 0 to |y|. */
const solveAbsolute: ChainSolver = (series, settings, values, run) =>
  withScope(async ({ workspace }) => {
    const { y } = series;
    const magnitudes = { ...series, y: workspace.float64(y.map(Math.abs)) };
    const fit = await orFused(solveNonNegativeTrendFilter, 1)(magnitudes, settings, values, run);
    // At a 0 or a missing point either sign is optimal. Keeping the last sign avoids splitting a
    // segment.
    let isNegative = (y.find((value) => value !== 0) ?? 0) < 0;
    for (let index = 0; index < y.length; index++) {
      if (y[index] !== 0) isNegative = y[index] < 0;
      if (isNegative && values[index] !== 0) values[index] *= -1;
    }
    return fit;
  });

const SOLVERS: Record<PenalisedMethod, ChainSolver> = {
  tv: orFused(solveTrendFilter, 1),
  bar: solveBrokenRidge,
  absolute: solveAbsolute,
  smooth: orFused(solveSmoother, 0),
};

export const PENALISED_METHODS = Object.keys(SOLVERS) as PenalisedMethod[];

/**
 * A piecewise-constant fit under a count loss. Its optimality conditions depend only on the signs
 * of the steps, which the link function preserves. So the fitted rates are those of the squared
 * loss, and only the objective differs.
 */
function flatUnderLoss(
  solver: ChainSolver,
  loss: CountLoss,
  graph: SignalProblem['graph'],
): ChainSolver {
  const { link } = LOSSES[loss];
  const step = (one: number, other: number): number =>
    one === other ? 0 : Math.abs(link(one) - link(other));
  return async (series, settings, values, run) => {
    const fit = await solver(series, settings, values, run);
    const highest = loss === 'logistic' ? 1 : Infinity;
    for (let at = 0; at < values.length; at++)
      values[at] = Math.max(0, Math.min(highest, values[at]));
    if (settings.isScored) return fit;
    const steps = graph
      ? sumOverEdges(graph, values, step)
      : sumOver(values.length - 1, (at) => step(values[at], values[at + 1]));
    const penalty = settings.lambda && settings.lambda * steps;
    return { ...fit, objective: totalDeviance({ ...series, loss }, values) / 2 + penalty };
  };
}

function solverFor(
  { graph, loss }: SignalProblem,
  method: PenalisedMethod,
  { order, lambda }: ChainSettings,
): ChainSolver {
  const onGraph = method === 'smooth' ? solveGraphSmoother : solveGraphVariation;
  const solver: ChainSolver = graph
    ? async (series, settings, values) => onGraph(graph, series, settings, values)
    : SOLVERS[method];
  if (!loss) return solver;
  return order > 1 && lambda > 0 ? underLoss(solver, loss) : flatUnderLoss(solver, loss, graph);
}

/**
 * Lowers the order, or drops the penalty, for a group that is too short or has too few
 * observations.
 */
function settingsFor(settings: SignalSettings, size: number, observed: number): ChainSettings {
  if (observed < Math.min(settings.order, size) && settings.sparsity === 0) {
    // Any polynomial through the observations would do, so take the lowest degree.
    // A line through two magnitudes may cross 0, though, where a parabola need not.
    if (settings.method !== 'absolute' || observed === 1) return { ...settings, order: observed };
  }
  return size > settings.order ? settings : { ...settings, lambda: 0 };
}

/** Fits each group on its own into `values`. A group with no observation is left at 0. */
export async function fitSignal(
  problem: SignalProblem,
  settings: SignalSettings,
  values: WasmFloat64,
  run: Run,
  stage?: string,
): Promise<SignalFit> {
  const total: SignalFit = {
    pieceStarts: [],
    objective: 0,
    gap: 0,
    iterations: 0,
    converged: true,
  };
  for (const [series, start, end] of groupsOf(problem)) {
    const observed = countObserved(series);
    if (observed === 0) {
      values.fill(0, start, end);
      total.pieceStarts.push(undefined);
      continue;
    }
    const own = settingsFor(settings, end - start, observed);
    const fit = await solverFor(problem, settings.method, own)(
      series,
      own,
      values.subarray(start, end),
      run,
    );
    // A new piece begins at the middle one of the points that its knot's difference spans.
    const shift = start + Math.ceil(own.order / 2);
    total.pieceStarts.push(fit.knots && [start, ...fit.knots.map((row) => row + shift)]);
    total.objective += fit.objective ?? 0;
    total.gap = Math.max(total.gap, fit.gap ?? 0);
    total.iterations = Math.max(total.iterations, fit.iterations);
    total.converged &&= fit.converged;
    await run.checkpoint(stage ? { stage, fraction: end / values.length } : undefined);
  }
  return total;
}
