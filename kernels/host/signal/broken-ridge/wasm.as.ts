// The elementwise steps of broken adaptive ridge. A term λz²/z̃² is held as its variance z̃²/λ, so
// nothing is ever divided by an iterate, and a term that has vanished is simply an equality.
import { get, getOr, set } from '../../linear-algebra/dense/vectors.as';

/**
 * A term that falls by this ratio in a step becomes 0. The next would square the ratio, to
 * float64's rounding.
 */
const VANISHING_RATIO = 1e-8;

export function updateVariances(
  latest: usize,
  values: usize,
  variances: usize,
  count: i32,
  lambda: f64,
  factors: usize,
  floor: f64,
  noise: f64,
): f64 {
  const inverse = 1 / lambda;
  let largest: f64 = 0;
  for (let index = 0; index < count; index++) {
    const previous = get(values, index);
    if (previous == 0) continue;
    let value = get(latest, index);
    const size = abs(previous);
    if (abs(value) < VANISHING_RATIO * size + floor) value = 0;
    const change = abs(value - previous) - (abs(value) < 0.5 * size ? 0 : noise);
    if (change > largest * size) largest = change / size;
    set(values, index, value);
    const variance = value * value * inverse;
    set(variances, index, factors ? variance / get(factors, index) : variance);
  }
  return largest;
}

export function clearPinnedRows(values: usize, differences: usize, count: i32, order: i32): void {
  let zeros = 0;
  for (let index = 0; index < count; index++) {
    zeros = get(values, index) == 0 ? zeros + 1 : 0;
    if (zeros > order) set(differences, index - order, 0);
  }
}

export function mergeFused(
  count: i32,
  weights: usize,
  targets: usize,
  sizes: usize,
  values: usize,
  pointVariances: usize,
  differences: usize,
  rowVariances: usize,
): i32 {
  let merged = 0;
  for (let index = 0; index < count; index++, merged++) {
    let weight = get(weights, index);
    let target = get(targets, index);
    let size = get(sizes, index);
    let value = get(values, index);
    let precision = 1 / getOr(pointVariances, index, 1);
    while (index + 1 < count && get(differences, index) == 0) {
      const added = get(weights, ++index);
      weight += added;
      if (added == weight) target = get(targets, index);
      else target += (added / weight) * (get(targets, index) - target);
      size += get(sizes, index);
      precision += 1 / getOr(pointVariances, index, 1);
      if (get(values, index) == 0) value = 0;
    }
    set(weights, merged, weight);
    set(targets, merged, target);
    set(sizes, merged, size);
    set(values, merged, value);
    if (pointVariances) set(pointVariances, merged, 1 / precision);
    set(differences, merged, get(differences, index));
    set(rowVariances, merged, get(rowVariances, index));
  }
  return merged;
}
