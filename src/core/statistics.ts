/** The median of |N(0, 1)|. */
export const NORMAL_MEDIAN = 0.6745;

export function mean(values: ArrayLike<number>): number {
  let sum = 0;
  for (let index = 0; index < values.length; index++) sum += values[index];
  return sum / values.length;
}

/** The value that far up the sorted values, or the one just below. NaN sorts last. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const rank = Math.floor(share * (values.length - 1));
  const numbers = Float64Array.from(values).filter((value) => !Number.isNaN(value));
  return rank < numbers.length ? select(numbers, rank) : NaN;
}

/** `count` indices below `length`. Steps of the golden ratio spread evenly, and follow no row or period. */
export function spreadIndices(count: number, length: number): number[] {
  return Array.from({ length: count }, (_, pick) => Math.floor(((pick * 0.618034) % 1) * length));
}

/** The value that sorting would put at `rank`, by Hoare's selection. It reorders the values. */
export function select(values: Float64Array, rank: number): number {
  for (let low = 0, high = values.length - 1; low < high;) {
    const pivot = values[rank];
    let [left, right] = [low, high];
    while (left <= right) {
      while (values[left] < pivot) left++;
      while (values[right] > pivot) right--;
      if (left > right) break;
      const moved = values[left];
      values[left++] = values[right];
      values[right--] = moved;
    }
    if (right < rank) low = left;
    if (rank < left) high = right;
  }
  return values[rank];
}

export function placeOfLargest(values: Float64Array): number {
  let place = 0;
  for (let at = 1; at < values.length; at++) if (values[at] > values[place]) place = at;
  return place;
}

/**
 * Computed relative to the value with the largest weight, so that the mean of equal values is
 * exact.
 */
export function weightedMean(values: Float64Array, weights: Float64Array): number {
  const heaviest = placeOfLargest(weights);
  let total = 0;
  let excess = 0;
  for (let at = 0; at < weights.length; at++) {
    total += weights[at];
    excess += weights[at] * (values[at] - values[heaviest]);
  }
  return values[heaviest] + excess / total;
}

/** The least and the largest of the values of weight above 0. */
export function rangeOf(values: Float64Array, weights: Float64Array): [number, number] {
  let [least, largest] = [Infinity, -Infinity];
  for (let at = 0; at < values.length; at++) {
    if (!(weights[at] > 0)) continue;
    if (values[at] < least) least = values[at];
    if (values[at] > largest) largest = values[at];
  }
  return [least, largest];
}
