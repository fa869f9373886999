import type { WasmArray } from '../../../../kernels/runtime/wasm/array.js';
import {
  advanceActiveSets,
  ActiveSet,
} from '../../../../kernels/host/regression/active-set/index.js';
import type { ProximalPenalty } from '../../../penalties/types.js';
import { quadraticMatrix } from '../../../penalties/quadratic.js';
import type { SparseMatrix } from '../../../structures/index.js';
import { DEFAULT_TOLERANCE } from '../newton/optimality.js';
import type { LeastSquares, SolverContext } from '../types.js';

/** λ₁ Σ cⱼ|βⱼ| + ½λ₂βᵀQβ, by its factors c and a sparse Q. */
export interface ElasticNet {
  factors: Float64Array;
  quadratic: SparseMatrix;
}

/**
 * With more active columns, Newton's method takes over, on all threads. A judgement: the factor is
 * then 32 MiB.
 */
const MAXIMUM_ACTIVE = 2048;
/** A lasso needs no more columns than rows, and this many about to displace others. A judgement. */
const SPARE_PLACES = 16;
/** Rounds at one lambda before Newton's method takes over. A judgement. */
const DEFAULT_ROUNDS = 2000;

/** The penalty as an elastic net, if it is one. */
export function asElasticNet({ separable, quadratic }: ProximalPenalty): ElasticNet | undefined {
  if (!separable?.some((factor) => factor > 0)) return undefined;
  const diagonal = new Float64Array(separable.length);
  const matrix = quadraticMatrix(
    quadratic?.({ lambda1: 0, lambda2: 1 }) ?? { diagonal, scale: 0, mean: 0 },
  );
  return matrix && { factors: separable, quadratic: matrix };
}

/** Every design must have a `description`. */
export function createActiveSets(
  problems: LeastSquares[],
  { factors, quadratic }: ElasticNet,
  { scope: { workspace }, tolerance = DEFAULT_TOLERANCE }: SolverContext,
): ActiveSet[] {
  const { rows, columns } = problems[0].design;
  const needed =
    quadratic.values.length > 0 ? Math.max(3 * rows, MAXIMUM_ACTIVE / 2) : rows + SPARE_PLACES;
  const capacity = Math.min(columns, needed, MAXIMUM_ACTIVE);
  const penalty = {
    factors: workspace.float64(factors),
    quadratic: {
      starts: workspace.int32(quadratic.starts),
      indices: workspace.int32(quadratic.indices),
      values: workspace.float64(quadratic.values),
    },
  };
  return problems.map(
    ({ design, response }) =>
      new ActiveSet(
        { ...design, description: design.centred.description as WasmArray, response, ...penalty },
        capacity,
        tolerance,
        workspace,
      ),
  );
}

/** Solves each problem over its candidates, on all threads. Returns those that have not failed. */
export async function solveCandidates(
  states: ActiveSet[],
  context: SolverContext,
): Promise<ActiveSet[]> {
  for (let left = states; left.length > 0;) {
    advanceActiveSets(left, context.maxIterations ?? DEFAULT_ROUNDS);
    await context.run.checkpoint();
    left = left.filter(({ status }) => status === 'unfinished');
  }
  return states.filter(({ status }) => status === 'solved');
}
