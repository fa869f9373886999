// The taut string by the funnel method, which visits each point once.
//
// From the last knot, one chain of blocks follows the convex hull of the tube's upper wall
// (side +1) and another the concave hull of its lower wall (side −1). When one chain straightens
// into a single block that crosses the other, the first block of the other is a final segment.
import { get, getOr } from '../../linear-algebra/dense/vectors.as';
import { boundAt, heaviestValue, writeSegment } from './segment.as';

// A block: Σ w(y − anchor), Σ w, the dual at its right end, and its last point.
const SUM = 0;
const WEIGHT = 8;
const DUAL = 16;
const LAST = 24;
const BLOCK = 32;

/** A block's level. The block before it, even one that has left the chain, gives its left dual. */
function level(block: usize): f64 {
  const pull = load<f64>(block, DUAL) - load<f64>(block - BLOCK, DUAL);
  return (load<f64>(block, SUM) + pull) / load<f64>(block, WEIGHT);
}

function setBlock(block: usize, sum: f64, weight: f64, dual: f64, last: i32): void {
  store<f64>(block, sum, SUM);
  store<f64>(block, weight, WEIGHT);
  store<f64>(block, dual, DUAL);
  store<i32>(block, last, LAST);
}

/** Merges the chain's last block backwards until the chain is a hull again. Returns its new back. */
function restoreHull(front: usize, back: usize, side: f64): usize {
  while (back > front) {
    const previous = back - BLOCK;
    if (side * inline.always(level(back)) > side * inline.always(level(previous))) break;
    const sum = load<f64>(previous, SUM) + load<f64>(back, SUM);
    const weight = load<f64>(previous, WEIGHT) + load<f64>(back, WEIGHT);
    inline.always(setBlock(previous, sum, weight, load<f64>(back, DUAL), load<i32>(back, LAST)));
    back = previous;
  }
  return back;
}

/**
 * Writes a finished block to the output. Its level is summed afresh, since subtraction has cost the
 * chains' sums accuracy.
 */
function writeBlock(input: usize, output: usize, weights: usize, block: usize): void {
  const start = load<i32>(block - BLOCK, LAST) + 1;
  const last = load<i32>(block, LAST);
  const leftDual = load<f64>(block - BLOCK, DUAL);
  const anchor = heaviestValue(input, weights, start, last + 1);
  let sum = load<f64>(block, DUAL) - leftDual;
  let total: f64 = 0;
  for (let index = start; index <= last; index++) {
    const weight = inline.always(getOr(weights, index, 1));
    sum += weight * (get(input, index) - anchor);
    total += weight;
  }
  inline.always(writeSegment(output, start, last, anchor, sum / total, leftDual));
}

/**
 * Writes out the blocks of a chain that `straight`, the other chain, crosses. Returns the new
 * front.
 */
function writeCrossed(
  input: usize,
  output: usize,
  weights: usize,
  straight: usize,
  side: f64,
  front: usize,
  back: usize,
): usize {
  while (
    front <= back &&
    load<i32>(front, LAST) < load<i32>(straight, LAST) &&
    side * inline.always(level(straight)) < side * inline.always(level(front))
  ) {
    writeBlock(input, output, weights, front);
    store<f64>(straight, load<f64>(straight, SUM) - load<f64>(front, SUM), SUM);
    store<f64>(straight, load<f64>(straight, WEIGHT) - load<f64>(front, WEIGHT), WEIGHT);
    inline.always(setBlock(straight - BLOCK, 0, 0, load<f64>(front, DUAL), load<i32>(front, LAST)));
    front += BLOCK;
  }
  return front;
}

/** Moves a chain that has crept far through the scratch space back to `base`. Returns how far. */
function rewind(base: usize, front: usize, back: usize): usize {
  const distance = front - BLOCK - base;
  const length = back + 2 * BLOCK - front;
  if (distance < length + 4096) return 0;
  memory.copy(base, front - BLOCK, length);
  return distance;
}

/** Solves from `start` on, given the dual on the edge before it. */
export function solveByFunnel(
  input: usize,
  output: usize,
  count: i32,
  lambda: f64,
  edgeWeights: usize,
  weights: usize,
  scratch: usize,
  start: i32,
  leftDual: f64,
): void {
  const anchor = heaviestValue(input, weights, start, count);
  const lowerBase = scratch + <usize>(count + 1) * BLOCK;
  let upperBack = scratch;
  let lowerBack = lowerBase;
  let upperFront = upperBack + BLOCK;
  let lowerFront = lowerBack + BLOCK;
  setBlock(upperBack, 0, 0, leftDual, start - 1);
  setBlock(lowerBack, 0, 0, leftDual, start - 1);

  for (let index = start; index < count; index++) {
    const weight = inline.always(getOr(weights, index, 1));
    const sum = weight * (get(input, index) - anchor);
    const bound = index < count - 1 ? inline.always(boundAt(lambda, edgeWeights, index)) : 0;

    inline.always(setBlock(upperBack + BLOCK, sum, weight, bound, index));
    upperBack = inline.always(restoreHull(upperFront, upperBack + BLOCK, 1));
    if (upperBack == upperFront) {
      lowerFront = writeCrossed(input, output, weights, upperFront, 1, lowerFront, lowerBack);
    }
    inline.always(setBlock(lowerBack + BLOCK, sum, weight, -bound, index));
    lowerBack = inline.always(restoreHull(lowerFront, lowerBack + BLOCK, -1));
    if (lowerBack == lowerFront) {
      upperFront = writeCrossed(input, output, weights, lowerFront, -1, upperFront, upperBack);
    }

    if (index & 255) continue;
    const upperShift = rewind(scratch, upperFront, upperBack);
    upperFront -= upperShift;
    upperBack -= upperShift;
    const lowerShift = rewind(lowerBase, lowerFront, lowerBack);
    lowerFront -= lowerShift;
    lowerBack -= lowerShift;
  }
  for (; upperFront <= upperBack; upperFront += BLOCK)
    writeBlock(input, output, weights, upperFront);
}
