// Exact total variation on a chain: minimises ½ Σ wᵢ(xᵢ − yᵢ)² + λ Σ eᵢ|xᵢ₊₁ − xᵢ|.
//
// The dual uᵢ = Σⱼ≤ᵢ wⱼ(xⱼ − yⱼ) must stay within ±λeᵢ, and meets the bound wherever x steps. So each
// point narrows the interval of levels that the current segment can take; when the interval empties,
// the segment ends at the point that set the violated limit. That scan is the quickest method on
// noisy data, but it rereads points, without limit on smooth ramps. Once it has reread too many,
// the funnel method takes over, so the time is linear on any input.
import { solveByFunnel } from './funnel.as';
import { boundAt, entry, weightAt, writeSegment } from './segment.as';

/** The funnel costs about as much as this many scans of a point. */
const SCANS_PER_POINT: i64 = 8;

/** The float64 values of scratch space that `count` points need. Few of them are usually touched. */
export function totalVariationScratch(count: i32): i32 {
  return 8 * (count + 1);
}

/**
 * All arrays are float64, and `output` may be `input`. `edgeWeights` (count − 1 values, 0 or more)
 * and `weights` (count values, above 0) may be 0 for all ones. Fused values are exactly equal.
 */
export function solveTotalVariation(
  input: usize,
  output: usize,
  count: i32,
  lambda: f64,
  edgeWeights: usize,
  weights: usize,
  scratch: usize,
): void {
  if (lambda == 0) {
    memory.copy(output, input, (<usize>count) << 3);
    return;
  }
  let start = 0;
  let leftDual: f64 = 0;
  let scans: i64 = 0;
  while (start < count) {
    if (scans > SCANS_PER_POINT * start + count) {
      solveByFunnel(input, output, count, lambda, edgeWeights, weights, scratch, start, leftDual);
      return;
    }
    // Levels are measured from the segment's first value, so that an offset costs no accuracy.
    const anchor = entry(input, start);
    let sum = -leftDual;
    let total: f64 = 0;
    let low = -Infinity;
    let high = Infinity;
    let lowLast = start;
    let highLast = start;
    let rises = false;
    let index = start;
    for (; index < count; index++) {
      const weight = inline.always(weightAt(weights, index));
      const bound = index < count - 1 ? inline.always(boundAt(lambda, edgeWeights, index)) : 0;
      sum += weight * (entry(input, index) - anchor);
      total += weight;
      const lower = (sum - bound) / total;
      const upper = (sum + bound) / total;
      rises = lower > high;
      if (rises || upper < low) break;
      lowLast = select(index, lowLast, lower >= low);
      highLast = select(index, highLast, upper <= high);
      low = select(lower, low, lower >= low);
      high = select(upper, high, upper <= high);
    }
    const last = rises ? highLast : lowLast;
    inline.always(writeSegment(output, start, last, anchor, rises ? high : low, leftDual));
    if (last == count - 1) return;
    leftDual = (rises ? 1 : -1) * inline.always(boundAt(lambda, edgeWeights, last));
    scans += index - start;
    start = last + 1;
  }
}
