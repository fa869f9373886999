// With deviance D (the residual sum of squares, for the squared loss), n rows and k parameters:
//   GCV = (D/n) / (1 − k/n)²,  AIC = misfit + 2k,  BIC = misfit + k log n,
// where the misfit is n log(D/n) if the noise variance is unknown, and D otherwise.

export const CRITERIA = ['gcv', 'bic', 'aic'] as const;

export interface FitSize {
  deviance: number;
  rows: number;
  parameters: number;
  hasUnknownVariance: boolean;
}

/** Whole-number weights count as repeated rows; others only say how much each row matters. */
export function effectiveRows(weights: Float64Array): number {
  const areCounts = weights.every(Number.isInteger);
  return weights.reduce((sum, weight) => sum + (areCounts ? weight : Math.sign(weight)), 0);
}

export function criterionValue(
  name: (typeof CRITERIA)[number],
  { deviance, rows, parameters, hasUnknownVariance }: FitSize,
): number {
  // A model with a parameter for every row fits anything, and leaves nothing to estimate the noise from.
  if (parameters >= rows) return Infinity;
  if (name === 'gcv') return deviance / rows / (1 - parameters / rows) ** 2;
  const misfit = hasUnknownVariance ? rows * Math.log(deviance / rows) : deviance;
  return misfit + parameters * (name === 'aic' ? 2 : Math.log(rows));
}
