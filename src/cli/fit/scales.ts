// Decides when the command standardises without being asked.
import type { Dataset } from '../../regression/tables/dataset.js';
import { columnSquares } from '../../regression/tables/column-squares.js';
import { featuresOf } from '../../regression/tables/features.js';
import { describeUnevenScales } from '../../regression/tables/scales.js';

/** The reason to standardise, if the penalised columns are of very different scales. */
export function unevenScales(data: Dataset, intercept = true): string | undefined {
  const { predictors, covariates } = data;
  const isFree = predictors.flatMap((one) => featuresOf(one).map(() => covariates.has(one.name)));
  const squares = columnSquares(data, intercept).map((sum, column) => (isFree[column] ? 0 : sum));
  return describeUnevenScales(squares, predictors.flatMap(featuresOf));
}
