// Picks a grid point by its errors.
import type { Lambdas } from '../penalties/types.js';

export const RULES = ['min', '1se'] as const;
export type Rule = (typeof RULES)[number];

export interface ErrorEstimate {
  mean: number;
  standardError: number;
}

/** The weighted mean of independent errors, and its standard error. */
export function summariseErrors(
  errors: ArrayLike<number>,
  weights: ArrayLike<number>,
): ErrorEstimate {
  const used = Array.from(errors, (error, at) => ({ error, weight: weights[at] })).filter(
    ({ weight }) => weight > 0,
  );
  const total = used.reduce((sum, { weight }) => sum + weight, 0);
  const mean = used.reduce((sum, { error, weight }) => sum + weight * error, 0) / total;
  const variance =
    used.reduce((sum, { error, weight }) => sum + weight * (error - mean) ** 2, 0) / total;
  return { mean, standardError: Math.sqrt(variance / Math.max(used.length - 1, 1)) };
}

const bySimplicity = (a: Lambdas, b: Lambdas): number =>
  b.lambda1 - a.lambda1 || b.lambda2 - a.lambda2;

/** The index of the smallest value. Of equal ones, that with the larger lambdas wins. */
export function chooseSmallest(points: readonly Lambdas[], values: readonly number[]): number {
  const valueAt = (at: number): number => (Number.isNaN(values[at]) ? Infinity : values[at]);
  return points.reduce(
    (best, point, at) =>
      (valueAt(at) - valueAt(best) || bySimplicity(point, points[best])) < 0 ? at : best,
    0,
  );
}

/** `1se` takes the largest λ₁, then λ₂, within a standard error of the best and with neither lambda smaller. */
export function chooseScore(scores: readonly (Lambdas & ErrorEstimate)[], rule: Rule): number {
  const smallest = chooseSmallest(
    scores,
    scores.map(({ mean }) => mean),
  );
  if (rule === 'min') return smallest;
  const best = scores[smallest];
  return scores.reduce((chosen, score, at) => {
    const qualifies = score.mean <= best.mean + best.standardError && score.lambda2 >= best.lambda2;
    return qualifies && bySimplicity(score, scores[chosen]) < 0 ? at : chosen;
  }, smallest);
}
