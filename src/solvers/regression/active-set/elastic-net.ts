import { diagonalQuadratic, quadraticMatrix } from '../../../linear-algebra/quadratic.js';
import type { ProximalPenalty } from '../../../penalties/types.js';
import type { SparseMatrix } from '../../../structures/index.js';

/** λ₁ Σ cⱼ|βⱼ| + ½λ₂βᵀQβ, by its factors c and a sparse Q. */
export interface ElasticNet {
  factors: Float64Array;
  quadratic: SparseMatrix;
}

/** Whether Q links no two columns. */
export function isDiagonal({ quadratic: { starts } }: ElasticNet): boolean {
  for (let row = 1; row < starts.length; row++) if (starts[row] - starts[row - 1] > 1) return false;
  return true;
}

/** Whether the penalty is a lasso with no bounds, plus any quadratic term. */
export function hasPlainLasso(
  penalty: ProximalPenalty,
): penalty is ProximalPenalty & { separable: Float64Array } {
  return !penalty.bounded && Boolean(penalty.separable?.some((factor) => factor > 0));
}

/** The penalty as an elastic net, if it is one. */
export function asElasticNet(penalty: ProximalPenalty): ElasticNet | undefined {
  if (!hasPlainLasso(penalty)) return undefined;
  const { separable, quadratic } = penalty;
  const unit = quadratic?.({ lambda1: 0, lambda2: 1 });
  const matrix = quadraticMatrix(unit ?? diagonalQuadratic(new Float64Array(separable.length)));
  return matrix && { factors: separable, quadratic: matrix };
}
