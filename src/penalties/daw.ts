// She's data-augmented, weighted clustered lasso, for pilot estimates a and b:
//   λ₁ (Σ |βⱼ| / |bⱼ| + Σᵢ<ⱼ |βᵢ − βⱼ| / |bᵢ − bⱼ|) + ½λ₂‖Λβ‖²,  Λ = I − aaᵀ/‖a‖².
// An infinite weight is an equality. So the zeros of b stay 0, each of its other values is one
// unknown θ, and the penalty is written in those: there are seldom more of them than rows of X.
import type { Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { groupBy } from '../core/group-by.js';
import {
  allPairs,
  denseRows,
  groupRows,
  multiply,
  type SparseMatrix,
} from '../structures/index.js';
import { graphFusion } from './graph-fusion.js';
import { sparseQuadratic } from './quadratic.js';
import { sparseFusion } from './sparse-fusion.js';
import type { Lambdas, ProximalPenalty } from './types.js';

/**
 * A share of a unit vector's squared norm below this is rounding error, which a grid on λ₂ would
 * amplify.
 */
const ROUNDING = 1e-12;
const cleaned = (value: number): number => (Math.abs(value) < ROUNDING ? 0 : value);

/** The columns that share each non-zero value. With none, one empty group gives the problem a column. */
function groupByValue(estimate: Float64Array): Map<number, number[]> {
  const groups = groupBy(estimate.keys(), (column) => estimate[column]);
  groups.delete(0);
  return groups.size > 0 ? groups : new Map([[1, []]]);
}

/**
 * A square matrix L with ‖Lθ‖ = ‖Λβ‖. In the orthonormal coordinates √size·θ, ΛᵀΛ is I − uuᵀ, where
 * u is the unit vector along a projected on them; its square root is I − uuᵀ / (1 + √(1 − ‖u‖²)).
 */
function augmentation(
  groups: SparseMatrix,
  sizes: number[],
  direction: Float64Array,
): SparseMatrix {
  const norm = Math.sqrt(direction.reduce((sum, value) => sum + value ** 2, 0));
  const roots = sizes.map(Math.sqrt);
  const u = multiply(groups, direction).map((sum, group) => sum && sum / norm / roots[group]);
  const outside = Math.max(0, cleaned(u.reduce((rest, value) => rest - value ** 2, 1)));
  const share = 1 / (1 + Math.sqrt(outside));
  return denseRows(
    sizes.length,
    sizes.length,
    (row, column) => cleaned(Number(row === column) - share * u[row] * u[column]) * roots[column],
  );
}

/** β = groupsᵀθ, and the penalty is that of θ. `direction` is a, and `weighting` is b. */
export function dawPenalty(
  direction: Float64Array,
  weighting: Float64Array,
  workspace: Workspace,
): { groups: SparseMatrix; penalty: ProximalPenalty } {
  const byValue = groupByValue(weighting);
  const levels = [...byValue.keys()];
  const groups = groupRows([...byValue.values()], weighting.length);
  const sizes = [...byValue.values()].map((members) => members.length);
  const size = levels.length;
  const zeros = weighting.length - groups.indices.length;

  // A member's differences from the zeros are that many more copies of its own magnitude.
  const coefficientWeights = Float64Array.from(
    levels,
    (level, group) => (sizes[group] * (1 + zeros)) / Math.abs(level),
  );
  const fusionWeights = Float64Array.from(
    levels.flatMap((level, first) =>
      levels
        .slice(first + 1)
        .map((other, at) => (sizes[first] * sizes[first + 1 + at]) / Math.abs(level - other)),
    ),
  );
  const fusion = graphFusion(allPairs(size), fusionWeights, workspace);
  const absolute = sparseFusion(fusion, { size, coefficientWeights }, workspace);
  const matrix = augmentation(groups, sizes, direction);
  const squared = sparseQuadratic({
    size,
    structure: { kind: 'matrix', size, rowCount: size, matrix },
  });

  const both = ({ lambda1 }: Lambdas): Lambdas => ({ lambda1, lambda2: lambda1 });
  const penalty: ProximalPenalty = {
    value: (values, lambdas) =>
      absolute.value(values, both(lambdas)) + squared.value(values, { ...lambdas, lambda1: 0 }),
    prox: (point, lambdas, result) => absolute.prox(point, both(lambdas), result),
    label: (values, lambdas, labels) => absolute.label(values, both(lambdas), labels),
    quadratic: squared.quadratic,
  };
  return { groups, penalty };
}
