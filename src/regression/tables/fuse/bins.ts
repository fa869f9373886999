// Cuts numbers into bins. Each runs from its cut up to, but without, the next.
import { sumOver } from '../../../core/vector.js';

/** How many of some rising numbers are at most `value`. */
export function countUpTo(rising: ArrayLike<number>, value: number): number {
  let [low, high] = [0, rising.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rising[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A number of the fewest digits that is above `below`, and at most `value`. */
export function roundestCut(below: number, value: number): number {
  for (let digits = 1; digits < 16; digits++) {
    for (const near of [value, below / 2 + value / 2]) {
      const cut = Number(near.toPrecision(digits));
      if (cut > below && cut <= value) return cut;
    }
  }
  return value;
}

/**
 * Which of some distinct values, with these weights, start a bin after the first. Each cut is the gap nearest
 * to its quantile, so equal values stay together and a common one leaves fewer bins.
 */
export function quantileStarts(weights: Float64Array, bins: number): number[] {
  const { length } = weights;
  if (length <= bins) return [...weights.keys()].slice(1);
  const total = sumOver(length, (at) => weights[at]);
  const starts = new Set<number>();
  for (let cut = 1, start = 1, below = weights[0]; cut < bins; cut++) {
    while (start < length - 1 && below + weights[start] / 2 < (total * cut) / bins)
      below += weights[start++];
    starts.add(start);
  }
  return [...starts];
}

/** Those of the user's cuts that leave no bin empty. An empty bin joins the one below it. */
export function usedCuts(cuts: readonly number[], distinct: Float64Array): number[] {
  const used = new Set(Array.from(distinct, (value) => countUpTo(cuts, value)));
  return [...used].slice(1).map((bin) => cuts[bin - 1]);
}
