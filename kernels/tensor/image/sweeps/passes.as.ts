// Half a sweep over two neighbouring scratch rows. `inline.always` with constant flags gives each
// method a loop of its own, with no branch in it.
import { clipBetween, magnitude, softThreshold, TINY } from '../common/rows.as';
import { anchor, halfBytes, isotropic, lambda, mask, sparsity } from './job.as';
import { BELOW, leftOf, RIGHT, rightOf, SHRINK, TO_GAIN } from './layout.as';

/** x for the values `u` of the pixels at `pixels`. */
function primal(u: v128, pixels: usize, sparse: bool, damped: bool): v128 {
  if (!sparse) return u;
  if (damped) return f32x4.mul(u, v128.load(pixels, SHRINK));
  return inline.always(softThreshold(u, f32x4.splat(sparsity)));
}

function slopeOf(
  from: v128,
  to: v128,
  fromAt: usize,
  toAt: usize,
  sparse: bool,
  damped: bool,
): v128 {
  const start = inline.always(primal(from, fromAt, sparse, damped));
  return f32x4.sub(inline.always(primal(to, toAt, sparse, damped)), start);
}

/** Updates the duals at `edges`, and returns their change. */
function relax(
  edges: usize,
  slope: v128,
  step: v128,
  low: v128,
  high: v128,
  damped: bool,
  masked: bool,
): v128 {
  const old = v128.load(edges);
  if (damped) {
    const target = f32x4.mul(v128.load(edges, TO_GAIN), f32x4.add(slope, f32x4.add(old, old)));
    const change = f32x4.mul(step, f32x4.sub(target, old));
    v128.store(edges, f32x4.add(old, change));
    return change;
  }
  if (masked) slope = f32x4.mul(slope, v128.load(edges, TO_GAIN));
  const next = inline.always(clipBetween(f32x4.add(old, f32x4.mul(step, slope)), low, high));
  v128.store(edges, next);
  return f32x4.sub(next, old);
}

/** The two right edges, then the two lower ones, of each square of four pixels: a b over c d. */
function relaxSquares(
  top: usize,
  bottom: usize,
  masks: usize,
  phase: i32,
  step: v128,
  stepDown: v128,
  sparse: bool,
  damped: bool,
  masked: bool,
): void {
  const low = f32x4.splat(-lambda);
  const high = f32x4.splat(lambda);
  const left = leftOf(phase, 4);
  const next = rightOf(phase) - left;
  top += left;
  bottom += left;
  masks += left;
  const end = top + halfBytes();
  do {
    const stepAcross = v128.and(step, v128.load(masks));
    let a = v128.load(top);
    let b = v128.load(top + next);
    let c = v128.load(bottom);
    let d = v128.load(bottom + next);

    let slope = inline.always(slopeOf(a, b, top, top + next, sparse, damped));
    let change = inline.always(relax(top + RIGHT, slope, stepAcross, low, high, damped, masked));
    a = f32x4.add(a, change);
    b = f32x4.sub(b, change);

    slope = inline.always(slopeOf(c, d, bottom, bottom + next, sparse, damped));
    change = inline.always(relax(bottom + RIGHT, slope, stepAcross, low, high, damped, masked));
    c = f32x4.add(c, change);
    d = f32x4.sub(d, change);

    slope = inline.always(slopeOf(a, c, top, bottom, sparse, damped));
    change = inline.always(relax(top + BELOW, slope, stepDown, low, high, damped, masked));
    v128.store(top, f32x4.add(a, change));
    v128.store(bottom, f32x4.sub(c, change));

    slope = inline.always(slopeOf(b, d, top + next, bottom + next, sparse, damped));
    change = inline.always(relax(top + next + BELOW, slope, stepDown, low, high, damped, masked));
    v128.store(top + next, f32x4.add(b, change));
    v128.store(bottom + next, f32x4.sub(d, change));
    bottom += 16;
    masks += 16;
  } while ((top += 16) < end);
}

/** Both edges of every other pixel a of the top row, with b to its right and c below. */
function relaxCorners(
  top: usize,
  bottom: usize,
  masks: usize,
  phase: i32,
  step: v128,
  stepDown: v128,
  sparse: bool,
  masked: bool,
): void {
  const radius = f32x4.splat(lambda);
  const floor = f32x4.splat(max(lambda, TINY));
  const left = leftOf(phase, 4);
  const next = rightOf(phase) - left;
  top += left;
  bottom += left;
  masks += left;
  const end = top + halfBytes();
  do {
    const a = v128.load(top);
    const b = v128.load(top + next);
    const c = v128.load(bottom);
    let slopeAcross = inline.always(slopeOf(a, b, 0, 0, sparse, false));
    let slopeDown = inline.always(slopeOf(a, c, 0, 0, sparse, false));
    if (masked) {
      slopeAcross = f32x4.mul(slopeAcross, v128.load(top, RIGHT + TO_GAIN));
      slopeDown = f32x4.mul(slopeDown, v128.load(top, BELOW + TO_GAIN));
    }

    const oldAcross = v128.load(top, RIGHT);
    const oldDown = v128.load(top, BELOW);
    let across = f32x4.add(oldAcross, f32x4.mul(v128.and(step, v128.load(masks)), slopeAcross));
    let down = f32x4.add(oldDown, f32x4.mul(stepDown, slopeDown));
    const scale = f32x4.div(radius, i32x4.max_s(inline.always(magnitude(across, down)), floor));
    across = f32x4.mul(across, scale);
    down = f32x4.mul(down, scale);
    v128.store(top, across, RIGHT);
    v128.store(top, down, BELOW);

    across = f32x4.sub(across, oldAcross);
    down = f32x4.sub(down, oldDown);
    v128.store(top, f32x4.add(f32x4.add(a, across), down));
    v128.store(top + next, f32x4.sub(b, across));
    v128.store(bottom, f32x4.sub(c, down));
    bottom += 16;
    masks += 16;
  } while ((top += 16) < end);
}

/** `joined` is false where one of the rows is outside the plane. */
export function halfSweep(
  top: usize,
  bottom: usize,
  masks: usize,
  phase: i32,
  joined: bool,
  relaxation: f32,
): void {
  const damped = anchor !== 0;
  const sparse = sparsity > 0;
  // BAR's gains have the mask in them already.
  const masked = mask !== 0 && !damped;
  const step = f32x4.splat(relaxation / (damped ? 1 : isotropic ? 3 : 2));
  const down = joined ? step : f32x4.splat(0);

  if (isotropic) {
    for (let turn = 0; turn < 2; turn++) {
      if (sparse || masked)
        relaxCorners(top, bottom, masks, phase ^ turn, step, down, sparse, masked);
      else inline.always(relaxCorners(top, bottom, masks, phase ^ turn, step, down, false, false));
    }
  } else if (sparse || masked)
    relaxSquares(top, bottom, masks, phase, step, down, sparse, damped, masked);
  else if (damped)
    inline.always(relaxSquares(top, bottom, masks, phase, step, down, false, true, false));
  else inline.always(relaxSquares(top, bottom, masks, phase, step, down, false, false, false));
}
