// The steps of ../portable.ts on runs of a volume's edges. A voxel is an offset in bytes.
import {
  clip,
  clipBetween,
  shrinkFactor,
  softThreshold,
  storeFirst,
  TINY,
} from '../../common/rows.as';

let unshrunk: usize = 0;
let dual: usize = 0;
let layerBytes: usize = 0;
let anchor: usize = 0;
let mask: usize = 0;
let lambdas: usize = 0;
let sparsity: f32 = 0;
let relaxation: f32 = 0;

export function setProblem(
  givenUnshrunk: usize,
  givenDual: usize,
  givenLayerBytes: usize,
  givenAnchor: usize,
  givenMask: usize,
  givenLambdas: usize,
  givenSparsity: f32,
): void {
  unshrunk = givenUnshrunk;
  dual = givenDual;
  layerBytes = givenLayerBytes;
  anchor = givenAnchor;
  mask = givenMask;
  lambdas = givenLambdas;
  sparsity = givenSparsity;
}

export function setStep(givenRelaxation: f32): void {
  relaxation = givenRelaxation;
}

function swapPairs(values: v128): v128 {
  return v128.shuffle<f32>(values, values, 1, 0, 3, 2);
}

/** Updates four duals of plain total variation, and returns their change. */
function advance(flows: usize, slope: v128, rate: v128, limit: v128): v128 {
  const old = v128.load(flows);
  const moved = f32x4.add(old, f32x4.mul(slope, rate));
  const next = inline.always(clipBetween(moved, f32x4.neg(limit), limit));
  v128.store(flows, next);
  return f32x4.sub(next, old);
}

/**
 * Steps the edges within the vector's two pairs of voxels, and returns the new u. `rate` is 0 in
 * the lanes between pairs.
 */
function stepPairs(u: v128, flows: usize, rate: v128, limit: v128): v128 {
  const slope = f32x4.sub(inline.always(swapPairs(u)), u);
  const change = inline.always(advance(flows, slope, rate, limit));
  return f32x4.add(u, f32x4.sub(change, inline.always(swapPairs(change))));
}

/**
 * Steps whole cubes of plain total variation, over a multiple of four columns, keeping u in
 * registers.
 */
export function plainCubes(voxel: usize, columns: i32, down: usize, back: usize): void {
  const rate = f32x4.splat(relaxation / 2);
  const pairRate = v128.and(rate, i32x4(-1, 0, -1, 0));
  const rightLimit = v128.load32_splat(lambdas);
  const belowLimit = v128.load32_splat(lambdas, 4);
  const behindLimit = v128.load32_splat(lambdas, 8);
  const layer = layerBytes;
  let u = unshrunk + voxel;
  let right = dual + voxel;
  const end = u + 4 * columns;
  do {
    const far = down + back;
    let a = inline.always(stepPairs(v128.load(u), right, pairRate, rightLimit));
    let b = inline.always(stepPairs(v128.load(u + down), right + down, pairRate, rightLimit));
    let c = inline.always(stepPairs(v128.load(u + back), right + back, pairRate, rightLimit));
    let d = inline.always(stepPairs(v128.load(u + far), right + far, pairRate, rightLimit));

    const below = right + layer;
    const ab = inline.always(advance(below, f32x4.sub(b, a), rate, belowLimit));
    const cd = inline.always(advance(below + back, f32x4.sub(d, c), rate, belowLimit));
    a = f32x4.add(a, ab);
    b = f32x4.sub(b, ab);
    c = f32x4.add(c, cd);
    d = f32x4.sub(d, cd);

    const behind = below + layer;
    const ac = inline.always(advance(behind, f32x4.sub(c, a), rate, behindLimit));
    const bd = inline.always(advance(behind + down, f32x4.sub(d, b), rate, behindLimit));
    v128.store(u, f32x4.add(a, ac));
    v128.store(u + back, f32x4.sub(c, ac));
    v128.store(u + down, f32x4.add(b, bd));
    v128.store(u + far, f32x4.sub(d, bd));
    right += 16;
  } while ((u += 16) < end);
}

function shrunk(u: v128, anchors: v128, isBar: bool, weight: f32): v128 {
  if (weight === 0) return u;
  if (isBar) return f32x4.mul(u, inline.always(shrinkFactor(anchors, weight)));
  return inline.always(softThreshold(u, f32x4.splat(weight)));
}

/**
 * Steps the edges from `count` voxels to those `stride` bytes on, for any penalty. Along a row,
 * only every second voxel's edge is stepped.
 */
export function anyEdges(axis: i32, voxel: usize, stride: usize, count: i32): void {
  if (count === 0) return;
  const values = unshrunk;
  const anchors = anchor;
  const kept = mask;
  const weight = sparsity;
  const flows = dual + axis * layerBytes;
  const lambda = v128.load32_splat(lambdas + 4 * axis);
  const damping = f32x4.add(f32x4.add(lambda, lambda), f32x4.splat(TINY));
  const rate = f32x4.splat(anchors ? relaxation : relaxation / 2);
  const colour = axis === 0 ? i32x4(-1, 0, -1, 0) : i32x4.splat(-1);
  do {
    const to = voxel + stride;
    const near = v128.load(values + voxel);
    const far = v128.load(values + to);
    const nearAnchor = anchors ? v128.load(anchors + voxel) : near;
    const farAnchor = anchors ? v128.load(anchors + to) : far;
    const slope = f32x4.sub(
      inline.always(shrunk(far, farAnchor, anchors !== 0, weight)),
      inline.always(shrunk(near, nearAnchor, anchors !== 0, weight)),
    );
    const old = v128.load(flows + voxel);
    let next: v128;
    if (anchors) {
      const jump = f32x4.sub(farAnchor, nearAnchor);
      const gain = f32x4.div(lambda, f32x4.add(f32x4.mul(jump, jump), damping));
      const aim = f32x4.mul(gain, f32x4.add(slope, f32x4.add(old, old)));
      next = f32x4.add(old, f32x4.mul(f32x4.sub(aim, old), rate));
    } else next = inline.always(clip(f32x4.add(old, f32x4.mul(slope, rate)), lambda));

    let moves = colour;
    if (kept) {
      const ends = f32x4.mul(v128.load(kept + voxel), v128.load(kept + to));
      moves = v128.and(moves, f32x4.gt(ends, f32x4.splat(0)));
    }
    const change = v128.and(f32x4.sub(next, old), moves);
    inline.always(storeFirst(flows + voxel, v128.bitselect(next, old, moves), count));
    const gained = axis === 0 ? f32x4.sub(change, inline.always(swapPairs(change))) : change;
    inline.always(storeFirst(values + voxel, f32x4.add(near, gained), count));
    if (axis > 0) inline.always(storeFirst(values + to, f32x4.sub(far, change), count));
    voxel += 16;
  } while ((count -= 4) > 0);
}
