// How near predictions come to what was observed.
import { type Pairs, rankedTies } from '../tuning/ranks.js';

export function weightedMean(weights: Float64Array, value: (row: number) => number): number {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  return weights.reduce((sum, weight, row) => sum + weight * value(row), 0) / total;
}

export function rootMeanSquaredError({ observed, predictions, weights }: Pairs): number {
  return Math.sqrt(weightedMean(weights, (row) => (observed[row] - predictions[row]) ** 2));
}

export interface RocCurve {
  /** The shares of the 0s and of the 1s that lie above each threshold, from 0 to 1. */
  falsePositives: number[];
  truePositives: number[];
  /** The chance that a 1 is ranked above a 0, with a tie as a half. */
  auc: number;
}

/** There is none unless both labels occur. */
export function rocCurve(pairs: Pairs): RocCurve | undefined {
  const [zeros, ones] = [[0], [0]];
  let area = 0;
  rankedTies(pairs).forEach(({ weight, positive }, at) => {
    area += (weight - positive) * (ones[at] + positive / 2);
    zeros.push(zeros[at] + (weight - positive));
    ones.push(ones[at] + positive);
  });
  const [negative, positive] = [zeros[zeros.length - 1], ones[ones.length - 1]];
  if (negative === 0 || positive === 0) return undefined;
  return {
    falsePositives: zeros.map((weight) => weight / negative),
    truePositives: ones.map((weight) => weight / positive),
    auc: area / (negative * positive),
  };
}

/** The AUC of predicted classes, where it has one, or else the RMSE. */
export function accuracyOf(pairs: Pairs, hasClasses?: boolean): { rmse?: number; auc?: number } {
  if (pairs.observed.length === 0) return {};
  return hasClasses ? { auc: rocCurve(pairs)?.auc } : { rmse: rootMeanSquaredError(pairs) };
}
