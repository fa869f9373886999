// The lines of falling lambdas along which a pilot is sought.
import { seededRandom } from '../../core/random.js';
import { ones } from '../../core/vector.js';
import type { Lambdas } from '../../penalties/types.js';
import { scaleLambdas } from '../../solvers/regression/scale.js';
import type { Estimator, Problem, SolverContext } from '../../solvers/regression/types.js';
import type { TermKind } from '../input/penalty-definition.js';

/**
 * Each track's ratio of the λ₂ term to the λ₁ term, for coefficients that are pure noise. Finer
 * steps would cost more tracks.
 */
const FUSION_RATIOS = [1 / 16, 1 / 4, 1, 4, 16, 64];
/**
 * Each track's λ₂ for a squared penalty, as a share of a grid's largest. That is far above the
 * useful range, so the shares are small.
 */
const RIDGE_SHARES = [1e-7, 1e-6, 1e-5, 1e-4, 1e-3];

/** The lambdas at a share of the track's first ones, which empty the model. */
export type Track = (share: number) => Lambdas;

/** In order of rising λ₂. `second` is the kind of term that it multiplies. */
export async function makeTracks(
  estimator: Estimator,
  second: TermKind | undefined,
  problem: Problem,
  context: SolverContext,
): Promise<Track[]> {
  // With no λ₁ term, `lambda1Max` would begin by solving with no penalty at all.
  const hasTerms =
    estimator.penalty.value(ones(problem.design.columns), { lambda1: 1, lambda2: 0 }) > 0;
  const lambda1 = hasTerms ? await estimator.lambda1Max(problem, 0, context) : 0;
  const ray =
    (lambda2: number): Track =>
    (share) =>
      scaleLambdas({ lambda1, lambda2 }, share);
  if (!second) return [ray(0)];
  if (second === 'squared') {
    const largest = await estimator.lambda2Max(problem, context);
    return RIDGE_SHARES.map((ridge) => (share) => ({
      lambda1: share * lambda1,
      lambda2: ridge * largest,
    }));
  }
  if (lambda1 === 0) return [ray(await estimator.lambda2Max(problem, context))];
  // This makes the ratios independent of the structure's density, and of the scale of the user's factors.
  const random = seededRandom(1);
  const noise = Float64Array.from({ length: problem.design.columns }, () => random.normal());
  const sparsity = estimator.penalty.value(noise, { lambda1, lambda2: 0 });
  const fusion = estimator.penalty.value(noise, { lambda1: 0, lambda2: 1 });
  return fusion > 0 ? FUSION_RATIOS.map((ratio) => ray((ratio * sparsity) / fusion)) : [ray(0)];
}
