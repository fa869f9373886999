// Copies rows between the tensors and scratch memory. `plain` is room for one unsplit row.
import { at, shrinkFactor, TINY, unshrunkRow } from '../common/rows.as';
import {
  anchor,
  columns,
  dual,
  elementBytes,
  firstColumn,
  firstOwnColumn,
  halfBytes,
  height,
  lambda,
  mask,
  ownColumns,
  plane,
  result,
  int16Lambda,
  sparsity,
  width,
} from './job.as';
import {
  BELOW,
  BELOW_GAIN,
  HALF,
  merge,
  mergeInt16,
  RIGHT,
  RIGHT_GAIN,
  SHRINK,
  split,
  splitInt16,
  U,
} from './layout.as';

function inBlock(floats: usize, row: i32): usize {
  return at(floats, row, width, firstColumn);
}

function clear(halves: usize, end: usize): void {
  const zeros = i32x4.splat(0);
  const bytes = halfBytes();
  for (; halves < end; halves += HALF) {
    for (let vector = halves - 16; vector < halves + bytes; vector += 16) v128.store(vector, zeros);
  }
}

function loadHalves(source: usize, halves: usize): void {
  if (int16Lambda) splitInt16(source, columns, <f32>int16Lambda / lambda, halves);
  else split(source, columns, halves);
}

/**
 * Loads the gains of the edges from `row` to `toRow`, `shift` bytes along: λ / (2λ + (Dx̃)²) for
 * BAR, 1 for total variation, and 0 where the mask removes the edge.
 */
function loadGains(row: i32, toRow: i32, shift: usize, plain: usize, halves: usize): void {
  const numerator = f32x4.splat(lambda);
  const floor = f32x4.splat(2 * lambda + TINY);
  const from = inBlock(0, row);
  const to = inBlock(0, toRow) + shift;
  for (let offset: usize = 0, end = (<usize>columns) << 2; offset < end; offset += 16) {
    let gains = f32x4.splat(1);
    if (anchor) {
      const slope = f32x4.sub(v128.load(anchor + to + offset), v128.load(anchor + from + offset));
      gains = f32x4.div(numerator, f32x4.add(f32x4.mul(slope, slope), floor));
    }
    if (mask) {
      const open = f32x4.mul(v128.load(mask + to + offset), v128.load(mask + from + offset));
      gains = f32x4.mul(gains, open);
    }
    v128.store(plain + offset, gains);
  }
  // The last right edge leads out of the block, so its gain was computed from unrelated memory.
  if (shift) store<f32>(plain + 4 * (columns - 1), 0);
  split(plain, columns, halves);
}

function loadShrinkFactors(row: i32, plain: usize, slot: usize): void {
  const here = inBlock(anchor, row);
  for (let offset = 0; offset < 4 * columns; offset += 16) {
    v128.store(plain + offset, shrinkFactor(v128.load(here + offset), sparsity));
  }
  split(plain, columns, slot + SHRINK);
}

export function loadRow(row: i32, plain: usize, slot: usize): void {
  if (dual) {
    unshrunkRow(plane, dual, height, width, row, firstColumn, columns, plain);
    loadHalves(plain, slot + U);
    loadHalves(inBlock(dual, row), slot + RIGHT);
    loadHalves(inBlock(dual, height + row), slot + BELOW);
  } else {
    loadHalves(inBlock(plane, row), slot + U);
    clear(slot + RIGHT, slot + RIGHT_GAIN);
  }
  if (anchor || mask) {
    loadGains(row, row, 4, plain, slot + RIGHT_GAIN);
    loadGains(row, min(row + 1, height - 1), 0, plain, slot + BELOW_GAIN);
  }
  if (anchor && sparsity > 0) loadShrinkFactors(row, plain, slot);
}

function storeHalves(halves: usize, row: i32): void {
  const own = halves + ((firstOwnColumn - firstColumn) >> 1) * elementBytes();
  const target = at(result, row, width, firstOwnColumn);
  if (int16Lambda) mergeInt16(own, ownColumns, lambda / <f32>int16Lambda, target);
  else merge(own, ownColumns, target);
}

export function storeRow(row: i32, slot: usize): void {
  storeHalves(slot + RIGHT, row);
  storeHalves(slot + BELOW, height + row);
}

/** Loads a dummy row with no edges, to pair with the plane's first and last rows. */
export function loadOutside(slot: usize): void {
  clear(slot, slot + SHRINK + 2 * HALF);
}

/** All ones at each right edge inside the block. */
export function loadMasks(halves: usize): void {
  clear(halves, halves + 2 * HALF);
  memory.fill(halves, 0xff, (columns >> 1) * elementBytes());
  memory.fill(halves + HALF, 0xff, ((columns - 1) >> 1) * elementBytes());
}
