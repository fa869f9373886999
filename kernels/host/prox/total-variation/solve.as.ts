// Exact total variation on a chain: minimises ½ Σ wᵢ(xᵢ − yᵢ)² + λ Σ eᵢ|xᵢ₊₁ − xᵢ|.
//
// The dual uᵢ = Σⱼ≤ᵢ wⱼ(xⱼ − yⱼ) must stay within ±λeᵢ, and meets the bound wherever x steps. So each
// point narrows the interval of levels that the current segment can take; when the interval empties,
// the segment ends at the point that set the violated limit. That scan is the quickest method on
// noisy data, but it rereads points, without limit on smooth ramps. Once it has reread too many,
// the funnel method takes over, so the time is linear on any input.
import { get, getOr } from '../../linear-algebra/dense/vectors.as';
import { solveByFunnel } from './funnel.as';
import { boundAt, heaviestValue, writeSegment } from './segment.as';

/**
 * After this many scans of each point the funnel method takes over. The number estimates the
 * funnel's cost.
 */
const SCANS_PER_POINT: i64 = 10;

/** The float64 values of scratch space that `count` points need. Few of them are usually touched. */
export function totalVariationScratch(count: i32): i32 {
  return 8 * (count + 1);
}

function scan(
  input: usize,
  output: usize,
  count: i32,
  lambda: f64,
  edgeWeights: usize,
  weights: usize,
  scratch: usize,
): void {
  const flipSecond = f64x2(0, -0.0);
  const evenBound = f64x2.splat(boundAt(lambda, 0, 0));
  const heaviest = heaviestValue(input, weights, 0, count);
  let start = 0;
  let leftDual: f64 = 0;
  let scans: i64 = 0;
  while (scans <= SCANS_PER_POINT * start + count) {
    const anchor = weights ? heaviest : get(input, start);
    // Pairs hold the lower limit and the negated upper one, so one maximum tightens both.
    let sum = f64x2(-leftDual, leftDual);
    let total = f64x2.splat(0);
    let limits = f64x2.splat(-Infinity);
    let setBy = i32x4.splat(start);
    let here = setBy;
    let rises = false;
    let index = start;
    for (; index < count; index++) {
      const weight = f64x2.splat(inline.always(getOr(weights, index, 1)));
      const term = v128.xor(f64x2.splat(get(input, index) - anchor), flipSecond);
      sum = f64x2.add(sum, weights ? f64x2.mul(weight, term) : term);
      total = f64x2.add(total, weight);
      let slack = sum;
      if (index < count - 1) {
        const bound = edgeWeights ? f64x2.splat(boundAt(lambda, edgeWeights, index)) : evenBound;
        slack = f64x2.sub(sum, bound);
      }
      const proposed = f64x2.div(slack, total);
      const opposite = v128.shuffle<f64>(limits, limits, 1, 0);
      const crossed = i64x2.bitmask(f64x2.gt(proposed, f64x2.neg(opposite)));
      if (crossed) {
        rises = (crossed & 1) != 0;
        break;
      }
      setBy = i32x4.max_s(setBy, v128.and(here, f64x2.ge(proposed, limits)));
      limits = f64x2.pmax(limits, proposed);
      here = i32x4.add(here, i32x4.splat(1));
    }
    const last = select(i32x4.extract_lane(setBy, 2), i32x4.extract_lane(setBy, 0), rises);
    const level = rises ? -f64x2.extract_lane(limits, 1) : f64x2.extract_lane(limits, 0);
    inline.always(writeSegment(output, start, last, anchor, level, leftDual));
    if (last == count - 1) return;
    leftDual = (rises ? 1 : -1) * inline.always(boundAt(lambda, edgeWeights, last));
    scans += index - start;
    start = last + 1;
  }
  solveByFunnel(input, output, count, lambda, edgeWeights, weights, scratch, start, leftDual);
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
  if (lambda == 0 || count == 0) memory.copy(output, input, (<usize>count) << 3);
  else if (edgeWeights || weights)
    scan(input, output, count, lambda, edgeWeights, weights, scratch);
  // Inlined, so that the commonest case is compiled without the weights.
  else inline.always(scan(input, output, count, lambda, 0, 0, scratch));
}
