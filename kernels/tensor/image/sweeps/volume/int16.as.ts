// Plain total variation in 16-bit integers, on a copy of the state that suits it. A row of the copy has
// eight fields: u and the dual's three layers, each for the even columns and then for the odd ones.
// Every field has zeros at both ends. A last row, all zeros, stands in for those outside the volume.
import { at, firstLanes } from '../../common/rows.as';
import { ditherOf, relax } from '../../common/int16.as';

/** The zeros before a field's first column. */
const LEAD: usize = 16;

export function fieldBytes(width: i32): usize {
  return LEAD + 16 * ((width >> 4) + 1);
}

function rowOf(state: usize, row: i32, width: i32): usize {
  return state + 8 * fieldBytes(width) * row + LEAD;
}

function quantised(floats: usize, factor: v128): v128 {
  return f32x4.nearest(f32x4.mul(v128.load(floats), factor));
}

/** Whole floats below 2²², as integers: adding 1.5·2²³ leaves them in the low bits. */
function toIntegers(values: v128): v128 {
  return f32x4.add(values, f32x4.splat(12582912));
}

/** Four columns, whose integers are in the low halves of the lanes. */
function storeColumns(target: usize, field: usize, values: v128, inside: v128): void {
  const integers = v128.and(inline.always(toIntegers(values)), inside);
  const split = v128.shuffle<i16>(integers, integers, 0, 4, 2, 6, 0, 4, 2, 6);
  v128.store32_lane(target, split, 0);
  v128.store32_lane(target + field, split, 1);
}

/**
 * `factors` converts y and each layer of the dual to integer units. u is computed from the rounded
 * dual, so that the two agree.
 */
export function packRow(
  plane: usize,
  dual: usize,
  state: usize,
  row: i32,
  rows: i32,
  height: i32,
  width: i32,
  factors: usize,
): void {
  const field = fieldBytes(width);
  let target = rowOf(state, row, width);
  for (let byte: usize = 0; byte < 8 * field; byte += 16)
    v128.store(target - LEAD + byte, i32x4.splat(0));
  const layer = at(0, rows, width, 0);
  const down = at(0, 1, width, 0);
  const back = at(0, height, width, 0);
  const unit = v128.load32_splat(factors);
  const rightUnit = v128.load32_splat(factors, 4);
  const belowUnit = v128.load32_splat(factors, 8);
  const behindUnit = v128.load32_splat(factors, 12);
  const hasAbove = i32x4.splat(row > 0 ? -1 : 0);
  const hasBefore = i32x4.splat(row >= height ? -1 : 0);
  let hasLeft = i32x4(0, -1, -1, -1);
  let column = 0;
  do {
    const voxel = at(0, row, width, column);
    const inside = inline.always(firstLanes(width - column));
    let u = inline.always(quantised(plane + voxel, unit));
    if (dual) {
      const flows = dual + voxel;
      const right = inline.always(quantised(flows, rightUnit));
      const below = inline.always(quantised(flows + layer, belowUnit));
      const behind = inline.always(quantised(flows + 2 * layer, behindUnit));
      u = f32x4.add(f32x4.add(u, right), f32x4.add(below, behind));
      u = f32x4.sub(u, v128.and(inline.always(quantised(flows - 4, rightUnit)), hasLeft));
      u = f32x4.sub(
        u,
        v128.and(inline.always(quantised(flows + layer - down, belowUnit)), hasAbove),
      );
      u = f32x4.sub(
        u,
        v128.and(inline.always(quantised(flows + 2 * layer - back, behindUnit)), hasBefore),
      );
      inline.always(storeColumns(target + 2 * field, field, right, inside));
      inline.always(storeColumns(target + 4 * field, field, below, inside));
      inline.always(storeColumns(target + 6 * field, field, behind, inside));
      hasLeft = i32x4.splat(-1);
    }
    inline.always(storeColumns(target, field, u, inside));
    target += 4;
  } while ((column += 4) < width);
}

/** Unpacks one layer of the dual. A value at its bound comes back as exactly `lambda`. */
export function unpackRow(
  state: usize,
  row: i32,
  width: i32,
  layer: i32,
  lambda: f32,
  bound: f32,
  target: usize,
): void {
  const field = fieldBytes(width);
  let source = rowOf(state, row, width) + 2 * (layer + 1) * field;
  const bounds = f32x4.splat(max<f32>(bound, 1));
  const lambdas = f32x4.splat(lambda);
  const end = target + 4 * width;
  do {
    const even = v128.load32_zero(source);
    const joined = v128.shuffle<i16>(
      even,
      v128.load32_zero(source + field),
      0,
      8,
      1,
      9,
      2,
      10,
      3,
      11,
    );
    const flows = f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_s(joined));
    v128.store(target, f32x4.mul(f32x4.div(flows, bounds), lambdas));
    source += 4;
  } while ((target += 16) < end);
}

/**
 * A row of cubes: a b over c d, with e f over g h behind. `edges` holds the bound of each pair of
 * columns, in a field for each parity, and 0 where the pair has no edge.
 */
function relaxCubes(
  state: usize,
  edges: usize,
  z: i32,
  y: i32,
  step: i32,
  shift: i32,
  depth: i32,
  height: i32,
  width: i32,
  bounds: usize,
): void {
  const field = fieldBytes(width);
  const outside = rowOf(state, depth * height, width);
  const hasTop = y >= 0;
  const hasBottom = y + 1 < height;
  const hasFront = z >= 0;
  const hasBack = z + 1 < depth;
  const row = z * height + y;
  // At an odd step, the left of each pair is the odd column before.
  const left = step & 1 ? field - 2 : 0;
  const toRight: usize = step & 1 ? <usize>2 - field : field;
  let top = left + (hasFront && hasTop ? rowOf(state, row, width) : outside);
  let bottom = left + (hasFront && hasBottom ? rowOf(state, row + 1, width) : outside);
  let farTop = left + (hasBack && hasTop ? rowOf(state, row + height, width) : outside);
  let farBottom = left + (hasBack && hasBottom ? rowOf(state, row + height + 1, width) : outside);

  const dither = inline.always(ditherOf(step, shift));
  const down = i16x8.splat(<i16>(hasTop && hasBottom ? load<f32>(bounds, 4) : 0));
  const up = i16x8.neg(down);
  const back = i16x8.splat(<i16>(hasFront && hasBack ? load<f32>(bounds, 8) : 0));
  const forth = i16x8.neg(back);
  const right = field * 2;
  const below = field * 4;
  const behind = field * 6;
  edges += (step & 1) * field;
  const end = edges + 2 * ((width + (step & 1) + 1) >> 1);
  do {
    const across = v128.load(edges);
    const against = i16x8.neg(across);
    let change: v128;
    let a = v128.load(top);
    let b = v128.load(top + toRight);
    let c = v128.load(bottom);
    let d = v128.load(bottom + toRight);
    change = inline.always(relax(top + right, i16x8.sub(b, a), dither, shift, against, across));
    a = i16x8.add(a, change);
    b = i16x8.sub(b, change);
    change = inline.always(relax(bottom + right, i16x8.sub(d, c), dither, shift, against, across));
    c = i16x8.add(c, change);
    d = i16x8.sub(d, change);
    change = inline.always(relax(top + below, i16x8.sub(c, a), dither, shift, up, down));
    a = i16x8.add(a, change);
    c = i16x8.sub(c, change);
    change = inline.always(relax(top + toRight + below, i16x8.sub(d, b), dither, shift, up, down));
    b = i16x8.add(b, change);
    d = i16x8.sub(d, change);

    let e = v128.load(farTop);
    let f = v128.load(farTop + toRight);
    let g = v128.load(farBottom);
    let h = v128.load(farBottom + toRight);
    change = inline.always(relax(farTop + right, i16x8.sub(f, e), dither, shift, against, across));
    e = i16x8.add(e, change);
    f = i16x8.sub(f, change);
    change = inline.always(
      relax(farBottom + right, i16x8.sub(h, g), dither, shift, against, across),
    );
    g = i16x8.add(g, change);
    h = i16x8.sub(h, change);
    change = inline.always(relax(farTop + below, i16x8.sub(g, e), dither, shift, up, down));
    e = i16x8.add(e, change);
    g = i16x8.sub(g, change);
    change = inline.always(
      relax(farTop + toRight + below, i16x8.sub(h, f), dither, shift, up, down),
    );
    f = i16x8.add(f, change);
    h = i16x8.sub(h, change);

    change = inline.always(relax(top + behind, i16x8.sub(e, a), dither, shift, forth, back));
    v128.store(top, i16x8.add(a, change));
    v128.store(farTop, i16x8.sub(e, change));
    change = inline.always(
      relax(top + toRight + behind, i16x8.sub(f, b), dither, shift, forth, back),
    );
    v128.store(top + toRight, i16x8.add(b, change));
    v128.store(farTop + toRight, i16x8.sub(f, change));
    change = inline.always(relax(bottom + behind, i16x8.sub(g, c), dither, shift, forth, back));
    v128.store(bottom, i16x8.add(c, change));
    v128.store(farBottom, i16x8.sub(g, change));
    change = inline.always(
      relax(bottom + toRight + behind, i16x8.sub(h, d), dither, shift, forth, back),
    );
    v128.store(bottom + toRight, i16x8.add(d, change));
    v128.store(farBottom + toRight, i16x8.sub(h, change));
    top += 16;
    bottom += 16;
    farTop += 16;
    farBottom += 16;
  } while ((edges += 16) < end);
}

/**
 * Shifting by a constant takes one instruction and by a variable four, so common shifts get their
 * own loops.
 */
export function int16Cubes(
  state: usize,
  edges: usize,
  z: i32,
  y: i32,
  step: i32,
  shift: i32,
  depth: i32,
  height: i32,
  width: i32,
  bounds: usize,
): void {
  if (shift === 3)
    inline.always(relaxCubes(state, edges, z, y, step, 3, depth, height, width, bounds));
  else if (shift === 4)
    inline.always(relaxCubes(state, edges, z, y, step, 4, depth, height, width, bounds));
  else if (shift === 2)
    inline.always(relaxCubes(state, edges, z, y, step, 2, depth, height, width, bounds));
  else relaxCubes(state, edges, z, y, step, shift, depth, height, width, bounds);
}
