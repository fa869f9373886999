// Bounds are in the original units, and each fold scales its columns anew. So each problem has a penalty of its own.
import { areWithin, scaleBounds, strongestPull, withinBounds } from '../../penalties/bounds.js';
import type { Bounds, PenaltySettings, ProximalPenalty } from '../../penalties/types.js';
import { proximalEstimator } from './proximal-estimator.js';
import type { Estimator, Problem } from './types.js';

/** Tensors ignore the bounds. A fit of theirs that keeps to them is the answer, and any other only a start. */
function checkedAgainst(methods: Estimator['firstOrder'], bounds: Bounds): Estimator['firstOrder'] {
  const checked = { ...methods };
  for (const name of Object.keys(checked) as (keyof typeof checked)[]) {
    checked[name] = (problems, context) => {
      const iterate = methods![name]!(problems, context);
      const scaled = problems.map(({ design }) => scaleBounds(bounds, design.scales));
      return async (fits, gap) =>
        (await iterate(fits, gap)).map((fit, at) => ({
          ...fit,
          converged: fit.converged && areWithin(fit.coefficients, scaled[fits[at].problem]),
        }));
    };
  }
  return checked;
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
    firstOrder: checkedAgainst(free.firstOrder, bounds),
    createSolver: (problem, context) => on(problem).createSolver(problem, context),
    lambda1Max: (problem, lambda2, context) => on(problem).lambda1Max(problem, lambda2, context),
    lambda2Max: (problem, context) => on(problem).lambda2Max(problem, context),
  };
}
