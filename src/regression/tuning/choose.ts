// Picks a grid point by its errors.
import type { Lambdas } from '../../penalties/types.js';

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
  let [count, total, sum, squares] = [0, 0, 0, 0];
  for (let at = 0; at < errors.length; at++) {
    if (!(weights[at] > 0)) continue;
    count++;
    total += weights[at];
    sum += weights[at] * errors[at];
  }
  const mean = sum / total;
  for (let at = 0; at < errors.length; at++) {
    if (weights[at] > 0) squares += weights[at] * (errors[at] - mean) ** 2;
  }
  return { mean, standardError: Math.sqrt(squares / total / Math.max(count - 1, 1)) };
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
