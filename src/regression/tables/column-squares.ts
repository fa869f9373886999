// The spread of each column of a dataset's X.
import type { Dataset } from './dataset.js';
import type { SparseFeatures } from './sparse-features.js';

/** As `columnSquares`: over each column's entries, which are then pooled with its zeros. */
function sparseSquares(
  { indptr, indices, data, rows, columns }: SparseFeatures,
  weights: Dataset['weights'],
  intercept: boolean,
): Float64Array {
  const [covered, means, squares] = [0, 1, 2].map(() => new Float64Array(columns));
  let total = 0;
  for (let row = 0; row < rows; row++) {
    const weight = weights?.[row] ?? 1;
    total += weight;
    for (let at = indptr[row]; weight > 0 && at < indptr[row + 1]; at++) {
      const column = indices[at];
      const share = intercept ? weight / (covered[column] += weight) : 0;
      const step = data[at] - means[column];
      means[column] += share * step;
      squares[column] += weight * (1 - share) * step * step;
    }
  }
  return squares.map((sum, at) => sum + means[at] ** 2 * covered[at] * (1 - covered[at] / total));
}

/** The weighted sum of squares of each column: about its mean, if there is an intercept. */
export function columnSquares({ X, weights }: Dataset, intercept: boolean): Float64Array {
  if ('indptr' in X) return sparseSquares(X, weights, intercept);
  const { data, rows, columns } = X;
  const [means, squares] = [new Float64Array(columns), new Float64Array(columns)];
  let total = 0;
  for (let row = 0; row < rows; row++) {
    const weight = weights?.[row] ?? 1;
    if (weight === 0) continue;
    total += weight;
    // Welford's update, under which a constant column stays at exactly 0.
    const share = intercept ? weight / total : 0;
    for (let column = 0; column < columns; column++) {
      const step = data[row * columns + column] - means[column];
      means[column] += share * step;
      squares[column] += weight * (1 - share) * step * step;
    }
  }
  return squares;
}
