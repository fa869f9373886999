import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { boundTerms, magnitudePenalty } from '../../../penalties/absolute-fusion.js';
import { chainEdges } from '../../../penalties/chain-fusion.js';
import { normsAcrossOutputs } from '../../../penalties/curved.js';
import { coefficientFactors } from '../../../penalties/lasso.js';
import type { PenaltySettings } from '../../../penalties/types.js';
import type { Chain } from '../../../structures/index.js';
import { nullEstimate } from '../problem.js';
import { proximalEstimator } from '../proximal-estimator.js';
import type { Estimator, Problem } from '../types.js';
import { DifferenceOfConvexSolver, favouredSigns } from './iteration.js';

export function absoluteFusionEstimator(
  settings: PenaltySettings,
  workspace: Workspace,
): Estimator {
  const none = new Float64Array(settings.size);
  const edges = chainEdges(settings.structure as Chain, settings.fusionWeights);
  const norms = settings.grouped ? normsAcrossOutputs(settings) : undefined;
  const factors = norms ? none : coefficientFactors(settings);
  const terms = { factors, norms, edges, positive: none, negative: none };
  const penalty = magnitudePenalty(terms, workspace);

  /** The convex problem that decides whether the empty model is a local minimum. */
  const nearEmpty = (problem: Problem): Estimator => {
    const [, signs] = favouredSigns(problem, nullEstimate(problem));
    return proximalEstimator(magnitudePenalty(boundTerms(terms, signs), workspace));
  };

  return {
    name: 'difference-of-convex',
    penalty,
    isNonConvex: true,
    createSolver: (problem, context) =>
      new DifferenceOfConvexSolver(problem, terms, penalty, context),
    lambda1Max: (problem, lambda2, context) =>
      nearEmpty(problem).lambda1Max(problem, lambda2, context),
    lambda2Max: (problem, context) => nearEmpty(problem).lambda2Max(problem, context),
  };
}
