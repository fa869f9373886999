// Bounds are in the original units, and each fold scales its columns anew. So each problem has a penalty of its own.
import { scaleBounds, strongestPull, withinBounds } from '../../penalties/bounds.js';
import type { Bounds, PenaltySettings, ProximalPenalty } from '../../penalties/types.js';
import { proximalEstimator } from './proximal-estimator.js';
import type { Estimator, FirstOrderFactory, Problem } from './types.js';

function heldWithin(bounds: Bounds, pull: number, method: FirstOrderFactory): FirstOrderFactory {
  return (problems, context) =>
    method(problems, context, {
      bounds: problems.map(({ design }) => scaleBounds(bounds, design.scales)),
      pull,
    });
}

/** If there are bounds, `free` must come from `proximalEstimator`, with a penalty that ties no magnitudes. */
export function withBounds(free: Estimator, settings: PenaltySettings): Estimator {
  const { bounds } = settings;
  if (!bounds) return free;
  const penalty = free.penalty as ProximalPenalty;
  const pull = penalty.separable ? 0 : strongestPull(settings);
  const on = ({ design }: Problem): Estimator =>
    proximalEstimator(withinBounds(penalty, scaleBounds(bounds, design.scales), pull));
  return {
    penalty,
    firstOrder: Object.fromEntries(
      Object.entries(free.firstOrder ?? {}).map(([name, method]) => [
        name,
        heldWithin(bounds, pull, method),
      ]),
    ),
    createSolver: (problem, context) => on(problem).createSolver(problem, context),
    lambda1Max: (problem, lambda2, context) => on(problem).lambda1Max(problem, lambda2, context),
    lambda2Max: (problem, context) => on(problem).lambda2Max(problem, context),
  };
}
