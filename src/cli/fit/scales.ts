// When the command standardises unasked.
import type { Dataset } from '../../regression/tables/dataset.js';
import { featuresOf } from '../../regression/tables/features.js';
import { describeUnevenScales } from '../../regression/tables/scales.js';
import type { SparseFeatures } from '../../regression/tables/sparse-features.js';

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
function columnSquares({ X, weights }: Dataset, intercept: boolean): Float64Array {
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

/** The reason to standardise, if the penalised columns are of very different scales. */
export function unevenScales(data: Dataset, intercept = true): string | undefined {
  const { predictors, covariates } = data;
  const isFree = predictors.flatMap((one) => featuresOf(one).map(() => covariates.has(one.name)));
  const squares = columnSquares(data, intercept).map((sum, column) => (isFree[column] ? 0 : sum));
  return describeUnevenScales(squares, predictors.flatMap(featuresOf));
}
