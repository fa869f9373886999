// All the sweeps of a call pass over a block as one wavefront, so its rows stay in cache. A block
// repeats its neighbours' work in a margin as wide as a change can travel, which makes the result
// the same, to the bit, however the plane is cut.
import { at, BAR, shrinkFactor, TINY, unshrunkRow } from '../image/rows.as';
import {
  BELOW,
  BELOW_GAIN,
  BLOCK_COLUMNS,
  HALF,
  merge,
  RIGHT,
  RIGHT_GAIN,
  ROW_BYTES,
  SHRINK,
  split,
  U,
} from './layout.as';
import { halfSweep } from './passes.as';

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

function splitInto(source: usize, count: i32, halves: usize): void {
  split(source, count, halves, halves + HALF);
}

/** BAR's λ / (2λ + (Dx̃)²) for the edges from one run of the anchor to another. */
function splitGains(
  from: usize,
  to: usize,
  count: i32,
  lambda: f32,
  plain: usize,
  halves: usize,
): void {
  for (let offset: usize = 0; offset < (<usize>count) << 2; offset += 16) {
    const slope = f32x4.sub(v128.load(to + offset), v128.load(from + offset));
    const divisor = f32x4.add(f32x4.mul(slope, slope), f32x4.splat(2 * lambda + TINY));
    v128.store(plain + offset, f32x4.div(f32x4.splat(lambda), divisor));
  }
  splitInto(plain, count, halves);
}

function loadAnchor(
  anchor: usize,
  below: usize,
  count: i32,
  lambda: f32,
  sparsity: f32,
  plain: usize,
  slot: usize,
): void {
  splitGains(anchor, anchor + 4, count, lambda, plain, slot + RIGHT_GAIN);
  // The last edge leads out of the block, and its gain came from whatever lies there.
  store<f32>(slot + RIGHT_GAIN + ((count - 1) & 1) * HALF + (((count - 1) >> 1) << 2), 0);
  splitGains(anchor, below, count, lambda, plain, slot + BELOW_GAIN);
  if (sparsity === 0) return;
  for (let offset: usize = 0; offset < (<usize>count) << 2; offset += 16) {
    v128.store(plain + offset, shrinkFactor(v128.load(anchor + offset), sparsity));
  }
  splitInto(plain, count, slot + SHRINK);
}

/** `dual` and `anchor` may be 0. Blocks start at even rows, and at columns divisible by 8. */
export function sweepBlock(
  task: i32,
  thread: i32,
  plane: usize,
  dual: usize,
  anchor: usize,
  result: usize,
  height: i32,
  width: i32,
  blockRows: i32,
  blockColumns: i32,
  margin: i32,
  method: i32,
  lambda: f32,
  sparsity: f32,
  relaxations: usize,
  sweeps: i32,
  scratch: usize,
): void {
  const blocksAcross = (width + blockColumns - 1) / blockColumns;
  const firstRow = (task / blocksAcross) * blockRows;
  const endRow = min(firstRow + blockRows, height);
  const firstColumn = (task % blocksAcross) * blockColumns;
  const ownColumns = min(blockColumns, width - firstColumn);
  const column = max(firstColumn - margin, 0);
  const count = min(firstColumn + ownColumns + margin, width) - column;
  const bytes = (<usize>((count >> 3) + 1)) << 4;

  const plain = scratch + <usize>thread * sweepScratchBytes(sweeps);
  memory.fill(plain, 0xff, (count - 1) << 2);
  store<i32>(plain + ((count - 1) << 2), 0);
  splitInto(plain, count, plain + MASKS);
  memory.fill(plain + OUTSIDE - 16, 0, ROW_BYTES);

  const halves = 2 * sweeps;
  const slots = ringRows(sweeps);
  const ring = plain + RING;
  for (let front = max(firstRow - halves, 0); front < endRow + halves; front += 2) {
    for (let row = front; row < min(front + 2, height); row++) {
      const slot = ring + (row % slots) * ROW_BYTES;
      if (dual) {
        unshrunkRow(plane, dual, height, width, row, column, count, plain);
        splitInto(plain, count, slot + U);
        splitInto(at(dual, row, width, column), count, slot + RIGHT);
        splitInto(at(dual, height + row, width, column), count, slot + BELOW);
      } else {
        splitInto(at(plane, row, width, column), count, slot + U);
        for (let half = RIGHT; half < RIGHT_GAIN; half += HALF)
          memory.fill(slot + half - 16, 0, bytes + 16);
      }
      if (method === BAR) {
        const below = at(anchor, min(row + 1, height - 1), width, column);
        loadAnchor(at(anchor, row, width, column), below, count, lambda, sparsity, plain, slot);
      }
    }

    for (let half = 0; half < halves; half++) {
      const row = front - half;
      const reach = halves - half;
      if (row < max(firstRow - reach, -1)) break;
      if (row >= min(endRow + reach - 1, height)) continue;
      const top = row < 0 ? plain + OUTSIDE : ring + (row % slots) * ROW_BYTES;
      const bottom = row + 1 < height ? ring + ((row + 1) % slots) * ROW_BYTES : plain + OUTSIDE;
      const joined = row >= 0 && row + 1 < height;
      const relaxation = load<f32>(relaxations + ((half >> 1) << 2));
      halfSweep(
        top,
        bottom,
        plain + MASKS,
        bytes,
        half & 1,
        joined,
        method,
        relaxation,
        lambda,
        sparsity,
      );
    }

    for (
      let row = max(front - halves + 1, firstRow);
      row < min(front - halves + 3, endRow);
      row++
    ) {
      const own = ring + (row % slots) * ROW_BYTES + ((firstColumn - column) << 1);
      merge(own + RIGHT, own + RIGHT + HALF, ownColumns, at(result, row, width, firstColumn));
      merge(
        own + BELOW,
        own + BELOW + HALF,
        ownColumns,
        at(result, height + row, width, firstColumn),
      );
    }
  }
}
