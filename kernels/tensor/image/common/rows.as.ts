// The pieces of model.ts, a row at a time. Rows are written in whole vectors, so they are scratch.

export const TINY: f32 = 1e-18;

export function at(floats: usize, row: i32, width: i32, column: i32): usize {
  return floats + ((<usize>row * width + column) << 2);
}

/**
 * Floats of one sign are ordered as their bits are, so a signed and an unsigned minimum clip the two
 * sides. Unlike the float minimum, they do not compete with additions for an execution unit.
 */
export function clipBetween(values: v128, negative: v128, positive: v128): v128 {
  return i32x4.min_u(i32x4.min_s(values, positive), negative);
}

export function clip(values: v128, limit: v128): v128 {
  return inline.always(clipBetween(values, f32x4.neg(limit), limit));
}

export function softThreshold(values: v128, threshold: v128): v128 {
  return f32x4.sub(values, inline.always(clip(values, threshold)));
}

/** What BAR's sparsity multiplies u by. */
export function shrinkFactor(anchor: v128, sparsity: f32): v128 {
  const square = f32x4.mul(anchor, anchor);
  return f32x4.div(square, f32x4.add(square, f32x4.splat(sparsity + TINY)));
}

export function magnitude(right: v128, below: v128): v128 {
  return f32x4.sqrt(f32x4.add(f32x4.mul(right, right), f32x4.mul(below, below)));
}

/** All ones in the first `count` lanes. */
export function firstLanes(count: i32): v128 {
  return i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(count));
}

export function sumLanes(values: v128): f64 {
  const low = <f64>f32x4.extract_lane(values, 0) + f32x4.extract_lane(values, 1);
  return low + f32x4.extract_lane(values, 2) + f32x4.extract_lane(values, 3);
}

/** u = y − Dᵀp for `count` pixels of a row, from `column` on. */
export function unshrunkRow(
  plane: usize,
  dual: usize,
  height: i32,
  width: i32,
  row: i32,
  column: i32,
  count: i32,
  target: usize,
): void {
  const y = at(plane, row, width, column);
  const right = at(dual, row, width, column);
  const below = at(dual, height + row, width, column);
  const above = below - 4 * width;
  const hasAbove = i32x4.splat(row > 0 ? -1 : 0);
  const end = (<usize>count) << 2;
  let offset: usize = 0;
  do {
    const across = f32x4.sub(v128.load(right + offset), v128.load(right + offset - 4));
    const down = f32x4.sub(
      v128.load(below + offset),
      v128.and(v128.load(above + offset), hasAbove),
    );
    v128.store(target + offset, f32x4.add(f32x4.add(v128.load(y + offset), across), down));
  } while ((offset += 16) < end);
  if (column > 0) return;
  const down = load<f32>(below) - (row > 0 ? load<f32>(above) : 0);
  store<f32>(target, load<f32>(y) + load<f32>(right) + down);
}

/** u for a whole row. `planeHeight` is the height of a volume's planes, or 0 for a single plane. */
export function wholeUnshrunkRow(
  plane: usize,
  dual: usize,
  rows: i32,
  width: i32,
  planeHeight: i32,
  row: i32,
  target: usize,
): void {
  // The dual is 0 below a plane's last row, so the planes can be treated as one tall plane.
  unshrunkRow(plane, dual, rows, width, row, 0, width, target);
  if (planeHeight === 0) return;
  const behind = at(dual, 2 * rows + row, width, 0);
  const before = behind - at(0, planeHeight, width, 0);
  const hasBefore = i32x4.splat(row >= planeHeight ? -1 : 0);
  let offset: usize = 0;
  do {
    const inflow = v128.and(v128.load(before + offset), hasBefore);
    const net = f32x4.sub(v128.load(behind + offset), inflow);
    v128.store(target + offset, f32x4.add(v128.load(target + offset), net));
  } while ((offset += 16) < (<usize>width) << 2);
}

/** x = shrink(u), where `anchor` is the anchor's row, or 0 for total variation. */
export function shrinkRow(u: usize, anchor: usize, sparsity: f32, count: i32, target: usize): void {
  for (let offset: usize = 0; offset < (<usize>count) << 2; offset += 16) {
    const values = v128.load(u + offset);
    v128.store(
      target + offset,
      anchor
        ? f32x4.mul(values, shrinkFactor(v128.load(anchor + offset), sparsity))
        : softThreshold(values, f32x4.splat(sparsity)),
    );
  }
}

/** Stores only the first `count` lanes, since another thread may own the memory after them. */
export function storeFirst(target: usize, values: v128, count: i32): void {
  if (count >= 4) return v128.store(target, values);
  v128.store32_lane(target, values, 0);
  if (count > 1) v128.store32_lane(target + 4, values, 1);
  if (count > 2) v128.store32_lane(target + 8, values, 2);
}

/** Writes exactly `count` floats. On shared memory this is faster than `memory.copy`. */
export function copyFloats(source: usize, count: i32, target: usize): void {
  const bytes = (<usize>count) << 2;
  let offset: usize = 0;
  for (; offset + 16 <= bytes; offset += 16)
    v128.store(target + offset, v128.load(source + offset));
  for (; offset < bytes; offset += 4) store<f32>(target + offset, load<f32>(source + offset));
}
