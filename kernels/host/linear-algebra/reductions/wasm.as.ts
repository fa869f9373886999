import { get, getOr, set } from '../dense/vectors.as';

export function combineAndSquare(
  sum: usize,
  first: usize,
  factor: f64,
  second: usize,
  weights: usize,
  count: i32,
): f64 {
  let squares: f64 = 0;
  for (let index = 0; index < count; index++) {
    const value = get(first, index) + factor * get(second, index);
    set(sum, index, value);
    squares += getOr(weights, index, 1) * value * value;
  }
  return squares;
}

export function sumMagnitudes(values: usize, count: i32): f64 {
  let sum: f64 = 0;
  for (let index = 0; index < count; index++) sum += abs(get(values, index));
  return sum;
}

export function countMissing(values: usize, count: i32): i32 {
  let missing = 0;
  for (let index = 0; index < count; index++) {
    const value = get(values, index);
    if (abs(value) < Infinity) continue;
    if (!isNaN(value)) return -1;
    missing++;
  }
  return missing;
}
