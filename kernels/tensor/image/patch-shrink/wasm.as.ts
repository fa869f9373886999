// Patches in one row share the vertical transforms of their columns, both ways. So a patch costs
// 10 transforms of length 8 in each direction, in place of 16.
import { addInverse, Adjacent, EveryEighth, forward } from '../common/cosines.as';
import { at, copyFloats, TINY } from '../common/rows.as';
import {
  COEFFICIENTS,
  PILOT_COEFFICIENTS,
  setGains,
  stepAll,
  thresholdAll,
} from './coefficients.as';
import {
  clearVectors,
  COLUMN,
  COVER,
  FINISHED,
  gatherRow,
  GUIDE,
  GUIDE_SUM,
  loadRow,
  OVERHANG,
  PILOT,
  PILOT_COSINES,
  PLANE,
  PLANE_COSINES,
  RECORDS_BYTES,
  REMOVED,
  REMOVED_COSINES,
  shiftRows,
  WEIGHT,
  WIDEST_STRIP,
} from './columns.as';

/** A thread's scratch has one patch's coefficients, the records, and then a plain row. */
const RECORDS: usize = 4096 + 64;
/** In `noise`, the two curves' first values follow the spectrum, and the ramps follow them. */
const CURVES: usize = 4 * 64;

export function widestPatchStrip(): i32 {
  return WIDEST_STRIP;
}

export function patchScratchBytes(): i32 {
  return <i32>(RECORDS + RECORDS_BYTES + 16 * (WIDEST_STRIP + OVERHANG));
}

function sumVectors(first: usize, step: usize): v128 {
  const near = f32x4.add(v128.load(first), v128.load(first + step));
  return f32x4.add(near, f32x4.add(v128.load(first + 2 * step), v128.load(first + 3 * step)));
}

function sumEight(first: usize, step: usize): v128 {
  const near = inline.always(sumVectors(first, step));
  return f32x4.add(near, inline.always(sumVectors(first + 4 * step, step)));
}

function transformAcross(cosines: usize, target: usize): void {
  const end = cosines + 128;
  do {
    inline.always(forward<EveryEighth, Adjacent>(cosines, target));
    target += 128;
  } while ((cosines += 16) < end);
}

/** Shrinks the patch that starts at `column`. */
function shrinkPatch(
  column: usize,
  hasPilot: bool,
  noise: usize,
  ramps: i32,
  slope: f32,
  weightFloor: f32,
  scratch: usize,
): void {
  const brightness = f32x4.mul(
    inline.always(sumEight(column + GUIDE_SUM, COLUMN)),
    f32x4.splat(1.0 / 64),
  );
  let white = v128.load32_splat(noise, CURVES);
  let grain = v128.load32_splat(noise, CURVES + 4);
  for (let ramp = noise + CURVES + 8, end = ramp + 16 * ramps; ramp < end; ramp += 16) {
    const past = i32x4.max_s(f32x4.sub(brightness, v128.load32_splat(ramp)), f32x4.splat(0));
    const along = i32x4.min_s(past, v128.load32_splat(ramp, 4));
    white = f32x4.add(white, f32x4.mul(along, v128.load32_splat(ramp, 8)));
    grain = f32x4.add(grain, f32x4.mul(along, v128.load32_splat(ramp, 12)));
  }
  white = i32x4.max_s(white, f32x4.splat(TINY));
  grain = i32x4.max_s(grain, f32x4.splat(0));

  transformAcross(column + PLANE_COSINES, scratch + COEFFICIENTS);
  v128.store(scratch, f32x4.splat(0), COEFFICIENTS);
  let squares: v128;
  if (hasPilot) {
    transformAcross(column + PILOT_COSINES, scratch + PILOT_COEFFICIENTS);
    squares = stepAll(scratch + 16, white, grain);
  } else {
    const run = f32x4.splat(1 / slope);
    squares = thresholdAll(
      scratch + 16,
      f32x4.mul(white, run),
      f32x4.mul(grain, run),
      f32x4.splat(slope - 0.5),
      f32x4.splat(1),
    );
  }
  const weight = f32x4.div(f32x4.splat(1), f32x4.add(squares, f32x4.splat(weightFloor)));
  v128.store(column, weight, WEIGHT);

  const end = column + 128;
  do {
    inline.always(
      addInverse<EveryEighth>(scratch + COEFFICIENTS, column + REMOVED_COSINES, weight),
    );
    scratch += 128;
  } while ((column += 16) < end);
}

function transformDown(column: usize, end: usize, hasPilot: bool): void {
  do {
    inline.always(forward<Adjacent, Adjacent>(column + PLANE, column + PLANE_COSINES));
    if (hasPilot)
      inline.always(forward<Adjacent, Adjacent>(column + PILOT, column + PILOT_COSINES));
    v128.store(column, inline.always(sumEight(column + GUIDE, 16)), GUIDE_SUM);
    inline.always(clearVectors(column + REMOVED_COSINES, 128));
    inline.always(shiftRows(column + GUIDE));
    if (hasPilot) inline.always(shiftRows(column + PILOT));
  } while ((column += COLUMN) < end);
}

/** Adds a row of patches to a column, which finishes its top two rows. `patch` is the last to cover it. */
function finishColumn(column: usize, patch: usize, turn: i32): void {
  // The two inverse transforms together multiply by 64, which is divided out here.
  inline.always(
    addInverse<Adjacent>(column + REMOVED_COSINES, column + REMOVED, f32x4.splat(1.0 / 64)),
  );
  const across = inline.always(sumVectors(patch - 6 * COLUMN + WEIGHT, 2 * COLUMN));
  const older = f32x4.add(
    v128.load(column + 16 * ((turn + 1) & 3), COVER),
    v128.load(column + 16 * ((turn + 2) & 3), COVER),
  );
  const cover = f32x4.add(
    older,
    f32x4.add(v128.load(column + 16 * ((turn + 3) & 3), COVER), across),
  );
  v128.store(column + 16 * (turn & 3), across, COVER);
  for (let row = column; row < column + 32; row += 16) {
    v128.store(
      row,
      f32x4.sub(v128.load(row, PLANE), f32x4.div(v128.load(row, REMOVED), cover)),
      FINISHED,
    );
  }
  inline.always(shiftRows(column + REMOVED));
  inline.always(clearVectors(column + REMOVED + 96, 32));
}

/** `rows` and `strip` are multiples of four. */
export function shrinkPatches(
  task: i32,
  thread: i32,
  plane: usize,
  guide: usize,
  pilot: usize,
  result: usize,
  height: i32,
  width: i32,
  rows: i32,
  strip: i32,
  lead: i32,
  noise: usize,
  ramps: i32,
  slope: f32,
  weightFloor: f32,
  scratch: usize,
): void {
  scratch += <usize>thread * patchScratchBytes();
  setGains(scratch, noise);
  const records = scratch + RECORDS;
  const plain = records + RECORDS_BYTES;
  clearVectors(records, plain - records);

  const across = (width + 4 * strip - 1) / (4 * strip);
  const left = (task % across) * 4 * strip;
  const top = (task / across) * rows;
  const bottom = min(top + rows, height);
  const own = records + lead * COLUMN;
  const ownEnd = own + strip * COLUMN;
  const end = ownEnd + 7 * COLUMN;

  // `row` is the top row of the patches. The first three iterations only fill the records.
  for (let row = top - lead - 6, turn = 0; row < bottom; row += 2, turn++) {
    for (let fresh = 6; fresh < 8; fresh++) {
      const slot = records + 16 * fresh;
      loadRow(plane, height, width, row + fresh, left - lead, strip, plain, slot + PLANE);
      loadRow(guide, height, width, row + fresh, left - lead, strip, plain, slot + GUIDE);
      if (pilot)
        loadRow(pilot, height, width, row + fresh, left - lead, strip, plain, slot + PILOT);
    }
    transformDown(records, end, pilot !== 0);
    if (row >= top - lead) {
      for (let column = records; column < ownEnd; column += 2 * COLUMN) {
        shrinkPatch(column, pilot !== 0, noise, ramps, slope, weightFloor, scratch);
      }
      for (let index = lead; index < lead + strip; index++) {
        inline.always(
          finishColumn(records + index * COLUMN, records + (index & ~1) * COLUMN, turn),
        );
      }
    }
    for (let column = records; column < end; column += COLUMN)
      inline.always(shiftRows(column + PLANE));
    for (let done = max(row, top); done < min(row + 2, bottom); done++) {
      gatherRow(own + FINISHED + 16 * (done - row), strip, plain);
      copyFloats(plain, min(4 * strip, width - left), at(result, done, width, left));
    }
  }
}
