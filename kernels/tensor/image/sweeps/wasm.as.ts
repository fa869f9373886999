// All the sweeps of a call pass over a block as one wavefront, so its rows stay in cache. Two tasks
// share a block, one from the top and one from the bottom, and claim rows until they meet: a slow or
// late thread then delays nobody. Each repeats its neighbours' work in a margin as wide as a change
// can travel, so the result is the same, to the bit, wherever the cuts fall.
import { int16Lambda, setColumns, setPenalty, setTensors } from './job.as';
import { BLOCK_COLUMNS, HALF, ROW_BYTES } from './layout.as';
import { halfSweep } from './passes.as';
import { int16HalfSweep } from './int16-pass.as';
import { loadMasks, loadOutside, loadRow, storeRow } from './scratch-rows.as';

// A thread's scratch: a plain row, the masks, a row that stands outside the plane, then the ring.
const MASKS: usize = 2 * HALF + 64;
const OUTSIDE: usize = 4 * HALF + 128;
const RING: usize = OUTSIDE + ROW_BYTES;

function ringRows(sweeps: i32): i32 {
  return 2 * sweeps + 2;
}

export function sweepScratchBytes(sweeps: i32): i32 {
  return <i32>(RING + ringRows(sweeps) * ROW_BYTES);
}

export function sweepBlockColumns(): i32 {
  return BLOCK_COLUMNS;
}

function slotOf(row: i32, height: i32, sweeps: i32, scratch: usize): usize {
  return scratch + (<u32>row < <u32>height ? RING + (row % ringRows(sweeps)) * ROW_BYTES : OUTSIDE);
}

/**
 * Rows are counted in steps of `direction` from `origin`, which is even going down and odd going up.
 * `claimed` counts the rows that either task has taken, of `rows`.
 */
function advance(
  origin: i32,
  direction: i32,
  rows: i32,
  claimed: usize,
  height: i32,
  relaxations: usize,
  sweeps: i32,
  scratch: usize,
): void {
  if (atomic.add<i32>(claimed, 2) >= rows) return;
  loadMasks(scratch + MASKS);
  loadOutside(scratch + OUTSIDE);

  const halves = 2 * sweeps;
  let end = rows + 2;
  for (let front = -halves; front < end + halves; front += 2) {
    if (front > 0 && front < end && atomic.add<i32>(claimed, 2) >= rows) end = front;
    for (let step = front; step < front + 2; step++) {
      const row = origin + direction * step;
      if (<u32>row < <u32>height) loadRow(row, scratch, slotOf(row, height, sweeps, scratch));
    }

    for (let half = 0; half < halves && front - half >= half - halves; half++) {
      const step = front - half;
      const row = origin + direction * step - <i32>(direction < 0);
      if (row < -1 || row >= height || step + 1 >= end + halves - half) continue;
      const top = slotOf(row, height, sweeps, scratch);
      const bottom = slotOf(row + 1, height, sweeps, scratch);
      const joined = row >= 0 && row + 1 < height;
      const relaxation = load<f32>(relaxations + 4 * (half >> 1));
      if (int16Lambda) int16HalfSweep(top, bottom, scratch + MASKS, half, joined, relaxation);
      else halfSweep(top, bottom, scratch + MASKS, half & 1, joined, relaxation);
    }

    for (let step = max(front - halves + 1, 0); step < min(front - halves + 3, end); step++) {
      const row = origin + direction * step;
      if (row < height) storeRow(row, slotOf(row, height, sweeps, scratch));
    }
  }
}

/** Blocks start at even rows and at columns divisible by 8. `claims` has a zero for each block. */
export function sweepBlock(
  task: i32,
  thread: i32,
  plane: usize,
  dual: usize,
  anchor: usize,
  mask: usize,
  result: usize,
  height: i32,
  width: i32,
  firstRow: i32,
  endRow: i32,
  blockRows: i32,
  blockColumns: i32,
  margin: i32,
  isotropic: bool,
  lambda: f32,
  sparsity: f32,
  int16Lambda: i32,
  relaxations: usize,
  sweeps: i32,
  claims: usize,
  scratch: usize,
): void {
  const across = (width + blockColumns - 1) / blockColumns;
  const blocks = across * ((endRow - firstRow + blockRows - 1) / blockRows);
  const block = task % blocks;
  setTensors(plane, dual, anchor, mask, result, height, width);
  setPenalty(isotropic, lambda, sparsity, int16Lambda);
  setColumns((block % across) * blockColumns, blockColumns, margin);

  const first = firstRow + (block / across) * blockRows;
  const rows = min(blockRows, (endRow - first + 1) & ~1);
  const isDown = task < blocks;
  const own = scratch + <usize>thread * sweepScratchBytes(sweeps);
  advance(
    isDown ? first : first + rows - 1,
    isDown ? 1 : -1,
    rows,
    claims + 4 * block,
    height,
    relaxations,
    sweeps,
    own,
  );
}
