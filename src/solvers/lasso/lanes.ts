import { advanceLanes, Lane } from '../../../kernels/active-set/index.js';
import type { ProximalPenalty } from '../../penalties/types.js';
import { DEFAULT_TOLERANCE } from '../newton/optimality.js';
import type { LeastSquares, SolverContext } from '../types.js';

/** λ₁ Σ cⱼ|βⱼ| + ½λ₂ Σ dⱼβⱼ², by its factors c and d. */
export interface ElasticNet {
  factors: Float64Array;
  ridge: Float64Array;
}

/** Past this size, updating a factor on one thread loses to Newton's method on all. */
const MAXIMUM_ACTIVE = 2048;
/** A lasso needs no more columns than rows, but for those that are about to displace others. */
const SPARE_PLACES = 16;
const DEFAULT_ROUNDS = 2000;

/** The penalty as an elastic net, if it is one. */
export function asElasticNet({ separable, quadratic }: ProximalPenalty): ElasticNet | undefined {
  if (!separable?.some((factor) => factor > 0)) return undefined;
  const unit = quadratic?.({ lambda1: 0, lambda2: 1 });
  if (unit?.differences || unit?.mean) return undefined;
  return { factors: separable, ridge: unit?.diagonal ?? new Float64Array(separable.length) };
}

export function createLane(
  { design, response }: LeastSquares,
  { factors, ridge }: ElasticNet,
  { scope: { workspace }, tolerance = DEFAULT_TOLERANCE }: SolverContext,
): Lane {
  const hasRidge = ridge.some((factor) => factor > 0);
  const needed = hasRidge ? Math.max(3 * design.rows, 256) : design.rows + SPARE_PLACES;
  const capacity = Math.min(design.columns, needed, MAXIMUM_ACTIVE);
  const penalty = { factors: workspace.float64(factors), ridge: workspace.float64(ridge) };
  return new Lane({ ...design, response, ...penalty }, capacity, tolerance, workspace);
}

/** Solves each lane over its candidates, on all threads. Returns those that have not failed. */
export async function solveCandidates(lanes: Lane[], context: SolverContext): Promise<Lane[]> {
  for (let left = lanes; left.length > 0;) {
    advanceLanes(left, context.maxIterations ?? DEFAULT_ROUNDS);
    await context.run.checkpoint();
    left = left.filter(({ status }) => status === 'unfinished');
  }
  return lanes.filter(({ status }) => status === 'solved');
}
