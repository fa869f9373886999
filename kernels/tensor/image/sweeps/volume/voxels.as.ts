// The isotropic step of ../portable.ts on a row of a volume's voxels. A vector holds every second voxel
// of eight. A voxel is an offset in bytes.
import { firstLanes, softThreshold, storeFirst, TINY } from '../../common/rows.as';

/** The even-numbered ones of the eight floats at `source`. */
function evens(source: usize): v128 {
  return v128.shuffle<f32>(v128.load(source), v128.load(source, 16), 0, 2, 4, 6);
}

/** Adds to the even and the odd ones of eight floats, of which only `count` are in the row. */
function addTo(target: usize, even: v128, odd: v128, count: i32): void {
  const low = f32x4.add(v128.load(target), v128.shuffle<f32>(even, odd, 0, 4, 1, 5));
  const high = f32x4.add(v128.load(target, 16), v128.shuffle<f32>(even, odd, 2, 6, 3, 7));
  if (count >= 8) {
    v128.store(target, low);
    v128.store(target, high, 16);
    return;
  }
  storeFirst(target, low, count);
  if (count > 4) storeFirst(target + 16, high, count - 4);
}

/**
 * The differences of x from the voxels `own` to those `stride` bytes on, or 0 where the mask
 * removes the edge.
 */
function slopeOf(u: usize, own: v128, mask: usize, stride: usize, sparsity: f32): v128 {
  let other = inline.always(evens(u + stride));
  if (sparsity > 0) other = inline.always(softThreshold(other, f32x4.splat(sparsity)));
  const slope = f32x4.sub(other, own);
  if (!mask) return slope;
  return f32x4.mul(
    slope,
    f32x4.mul(inline.always(evens(mask)), inline.always(evens(mask + stride))),
  );
}

/**
 * Steps every second one of `count` voxels, up to the end of their row. `down` and `back` lead to their
 * neighbours, and are 0 where there are none. `rate` is the step's length.
 */
export function stepVoxels(
  u: usize,
  right: usize,
  layerBytes: usize,
  mask: usize,
  count: i32,
  down: usize,
  back: usize,
  weights: usize,
  lambda: f32,
  sparsity: f32,
  rate: f32,
): void {
  const zero = f32x4.splat(0);
  const rates = f32x4.splat(rate);
  const radius = f32x4.splat(max(lambda, TINY));
  const rightWeight = v128.load32_splat(weights);
  const belowWeight = v128.load32_splat(weights, 4);
  const behindWeight = v128.load32_splat(weights, 8);
  const inverses = f32x4.div(f32x4.splat(1), f32x4.max(v128.load(weights), f32x4.splat(TINY)));
  const rightInverse = v128.shuffle<f32>(inverses, inverses, 0, 0, 0, 0);
  const belowInverse = v128.shuffle<f32>(inverses, inverses, 1, 1, 1, 1);
  const behindInverse = v128.shuffle<f32>(inverses, inverses, 2, 2, 2, 2);
  const rightRate = f32x4.mul(rates, rightWeight);
  const belowRate = f32x4.mul(rates, belowWeight);
  const behindRate = f32x4.mul(rates, behindWeight);
  do {
    const below = right + layerBytes;
    const behind = below + layerBytes;
    let own = inline.always(evens(u));
    if (sparsity > 0) own = inline.always(softThreshold(own, f32x4.splat(sparsity)));
    let rightSlope = inline.always(slopeOf(u, own, mask, 4, sparsity));
    if (count < 8) rightSlope = v128.and(rightSlope, inline.always(firstLanes(count >> 1)));
    const belowSlope = inline.always(slopeOf(u, own, mask, down, sparsity));
    const behindSlope = inline.always(slopeOf(u, own, mask, back, sparsity));

    const oldRight = inline.always(evens(right));
    const oldBelow = inline.always(evens(below));
    const oldBehind = inline.always(evens(behind));
    const x = f32x4.add(f32x4.mul(oldRight, rightInverse), f32x4.mul(rightSlope, rightRate));
    const y = f32x4.add(f32x4.mul(oldBelow, belowInverse), f32x4.mul(belowSlope, belowRate));
    const z = f32x4.add(f32x4.mul(oldBehind, behindInverse), f32x4.mul(behindSlope, behindRate));
    const squares = f32x4.add(f32x4.add(f32x4.mul(x, x), f32x4.mul(y, y)), f32x4.mul(z, z));
    const scale = f32x4.div(f32x4.splat(lambda), f32x4.pmax(f32x4.sqrt(squares), radius));
    const toRight = f32x4.sub(f32x4.mul(f32x4.mul(x, rightWeight), scale), oldRight);
    const toBelow = f32x4.sub(f32x4.mul(f32x4.mul(y, belowWeight), scale), oldBelow);
    const toBehind = f32x4.sub(f32x4.mul(f32x4.mul(z, behindWeight), scale), oldBehind);

    inline.always(addTo(right, toRight, zero, count));
    inline.always(addTo(below, toBelow, zero, count));
    inline.always(addTo(behind, toBehind, zero, count));
    const gained = f32x4.add(f32x4.add(toRight, toBelow), toBehind);
    inline.always(addTo(u, gained, f32x4.neg(toRight), count));
    if (down) inline.always(addTo(u + down, f32x4.neg(toBelow), zero, count));
    if (back) inline.always(addTo(u + back, f32x4.neg(toBehind), zero, count));
    u += 32;
    right += 32;
    if (mask) mask += 32;
  } while ((count -= 8) > 0);
}
