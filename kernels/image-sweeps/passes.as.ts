// Half a sweep over two neighbouring scratch rows. `inline.always` with constant flags gives each
// method a loop of its own, with no branch in it.
import { BAR, clip, ISOTROPIC, magnitude, softThreshold, TINY } from '../image/rows.as';
import { BELOW, leftOf, RIGHT, rightOf, SHRINK, TO_GAIN } from './layout.as';

function primal(u: v128, pixel: usize, threshold: v128, sparse: bool, damped: bool): v128 {
  if (!sparse) return u;
  return damped
    ? f32x4.mul(u, v128.load(pixel, SHRINK))
    : inline.always(softThreshold(u, threshold));
}

/** Updates the duals at `edge`, and returns their change. */
function relax(edge: usize, slope: v128, step: v128, limit: v128, damped: bool): v128 {
  const old = v128.load(edge);
  if (damped) {
    const target = f32x4.mul(v128.load(edge, TO_GAIN), f32x4.add(slope, f32x4.add(old, old)));
    const change = f32x4.mul(step, f32x4.sub(target, old));
    v128.store(edge, f32x4.add(old, change));
    return change;
  }
  const next = inline.always(clip(f32x4.add(old, f32x4.mul(step, slope)), limit));
  v128.store(edge, next);
  return f32x4.sub(next, old);
}

/** The two right edges, then the two lower ones, of each square of four pixels: a b over c d. */
function relaxSquares(
  top: usize,
  bottom: usize,
  masks: usize,
  bytes: usize,
  phase: i32,
  step: v128,
  stepDown: v128,
  limit: v128,
  threshold: v128,
  sparse: bool,
  damped: bool,
): void {
  const left = inline.always(leftOf(phase));
  const right = inline.always(rightOf(phase));
  for (const end = top + bytes; top < end; top += 16, bottom += 16, masks += 16) {
    const stepAcross = v128.and(step, v128.load(masks));
    let a = v128.load(top + left);
    let b = v128.load(top + right);
    let c = v128.load(bottom + left);
    let d = v128.load(bottom + right);

    let slope = inline.always(
      f32x4.sub(
        primal(b, top + right, threshold, sparse, damped),
        primal(a, top + left, threshold, sparse, damped),
      ),
    );
    let change = inline.always(relax(top + left + RIGHT, slope, stepAcross, limit, damped));
    a = f32x4.add(a, change);
    b = f32x4.sub(b, change);

    slope = inline.always(
      f32x4.sub(
        primal(d, bottom + right, threshold, sparse, damped),
        primal(c, bottom + left, threshold, sparse, damped),
      ),
    );
    change = inline.always(relax(bottom + left + RIGHT, slope, stepAcross, limit, damped));
    c = f32x4.add(c, change);
    d = f32x4.sub(d, change);

    slope = inline.always(
      f32x4.sub(
        primal(c, bottom + left, threshold, sparse, damped),
        primal(a, top + left, threshold, sparse, damped),
      ),
    );
    change = inline.always(relax(top + left + BELOW, slope, stepDown, limit, damped));
    v128.store(top + left, f32x4.add(a, change));
    v128.store(bottom + left, f32x4.sub(c, change));

    slope = inline.always(
      f32x4.sub(
        primal(d, bottom + right, threshold, sparse, damped),
        primal(b, top + right, threshold, sparse, damped),
      ),
    );
    change = inline.always(relax(top + right + BELOW, slope, stepDown, limit, damped));
    v128.store(top + right, f32x4.add(b, change));
    v128.store(bottom + right, f32x4.sub(d, change));
  }
}

/** Both edges of every other pixel a of the top row, with b to its right and c below. */
function relaxCorners(
  top: usize,
  bottom: usize,
  masks: usize,
  bytes: usize,
  phase: i32,
  step: v128,
  stepDown: v128,
  limit: v128,
  threshold: v128,
  sparse: bool,
): void {
  const toRight = rightOf(phase) - leftOf(phase);
  const floor = f32x4.pmax(limit, f32x4.splat(TINY));
  top += leftOf(phase);
  bottom += leftOf(phase);
  for (const end = top + bytes; top < end; top += 16, bottom += 16, masks += 16) {
    const a = v128.load(top);
    const b = v128.load(top + toRight);
    const c = v128.load(bottom);
    const here = inline.always(primal(a, 0, threshold, sparse, false));
    const slopeAcross = f32x4.sub(inline.always(primal(b, 0, threshold, sparse, false)), here);
    const slopeDown = f32x4.sub(inline.always(primal(c, 0, threshold, sparse, false)), here);

    const oldAcross = v128.load(top, RIGHT);
    const oldDown = v128.load(top, BELOW);
    let across = f32x4.add(oldAcross, f32x4.mul(v128.and(step, v128.load(masks)), slopeAcross));
    let down = f32x4.add(oldDown, f32x4.mul(stepDown, slopeDown));
    const scale = f32x4.div(limit, f32x4.pmax(inline.always(magnitude(across, down)), floor));
    across = f32x4.mul(across, scale);
    down = f32x4.mul(down, scale);
    v128.store(top, across, RIGHT);
    v128.store(top, down, BELOW);

    across = f32x4.sub(across, oldAcross);
    down = f32x4.sub(down, oldDown);
    v128.store(top, f32x4.add(f32x4.add(a, across), down));
    v128.store(top + toRight, f32x4.sub(b, across));
    v128.store(bottom, f32x4.sub(c, down));
  }
}

/** `masks` is a split row that is all ones at each right edge inside the block. */
export function halfSweep(
  top: usize,
  bottom: usize,
  masks: usize,
  bytes: usize,
  phase: i32,
  joined: bool,
  method: i32,
  relaxation: f32,
  lambda: f32,
  sparsity: f32,
): void {
  const step = f32x4.splat(relaxation / (method === BAR ? 1 : method === ISOTROPIC ? 3 : 2));
  const stepDown = joined ? step : f32x4.splat(0);
  const limit = f32x4.splat(lambda);
  const threshold = f32x4.splat(sparsity);

  if (method === ISOTROPIC) {
    for (let turn = 0; turn < 2; turn++) {
      const parity = phase ^ turn;
      const edges = masks + leftOf(parity);
      if (sparsity > 0)
        inline.always(
          relaxCorners(top, bottom, edges, bytes, parity, step, stepDown, limit, threshold, true),
        );
      else
        inline.always(
          relaxCorners(top, bottom, edges, bytes, parity, step, stepDown, limit, threshold, false),
        );
    }
    return;
  }
  masks += leftOf(phase);
  const damped = method === BAR;
  if (sparsity > 0)
    relaxSquares(top, bottom, masks, bytes, phase, step, stepDown, limit, threshold, true, damped);
  else if (damped)
    inline.always(
      relaxSquares(top, bottom, masks, bytes, phase, step, stepDown, limit, threshold, false, true),
    );
  else if (phase)
    inline.always(
      relaxSquares(top, bottom, masks, bytes, 1, step, stepDown, limit, threshold, false, false),
    );
  else
    inline.always(
      relaxSquares(top, bottom, masks, bytes, 0, step, stepDown, limit, threshold, false, false),
    );
}
