// What the two methods of solve.as.ts share. An array pointer of 0 stands for all ones.
import { get, set } from '../../linear-algebra/dense/vectors.as';

/** Bounds are capped here, so that the difference of two stays finite. */
const LARGEST_BOUND = f64.MAX_VALUE / 4;

/** The bound on the dual between `index` and the next point. */
export function boundAt(lambda: f64, edgeWeights: usize, index: i32): f64 {
  const bound = edgeWeights ? lambda * inline.always(get(edgeWeights, index)) : lambda;
  return bound < LARGEST_BOUND ? bound : LARGEST_BOUND;
}

/**
 * The value from which levels are measured, so that an offset costs no accuracy. It is that of the
 * first point with the largest weight, since a point of small weight may be far from the level.
 */
export function heaviestValue(input: usize, weights: usize, start: i32, end: i32): f64 {
  let heaviest = start;
  for (let index = start + 1; weights && index < end; index++) {
    if (get(weights, index) > get(weights, heaviest)) heaviest = index;
  }
  return get(input, heaviest);
}

/**
 * Sets output[start…last] to anchor + offset. A step from the previous segment that is only
 * rounding is dropped, so that values which tie in exact arithmetic are equal.
 */
export function writeSegment(
  output: usize,
  start: i32,
  last: i32,
  anchor: f64,
  offset: f64,
  leftDual: f64,
): void {
  let value = anchor + offset;
  if (leftDual != 0 && start > 0) {
    const previous = inline.always(get(output, start - 1));
    if (abs(value - previous) <= f64.EPSILON * (abs(value) + 16 * abs(offset))) value = previous;
  }
  for (let index = start; index <= last; index++) set(output, index, value);
}
