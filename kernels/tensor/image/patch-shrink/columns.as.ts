// A task works on four strips of a plane at once, one in each lane, so no step mixes lanes. For
// each column of a strip it keeps a record of the eight rows that the current patches cover.
import { transpose } from '../common/cosines.as';
import { at } from '../common/rows.as';

export const WIDEST_STRIP: i32 = 128;
/** Patches overhang a strip by up to 7 columns on each side; this rounds that to whole vectors. */
export const OVERHANG: i32 = 16;

/** A record has eight vectors in each field. */
export const COLUMN: usize = 128;
/** An odd number of cache lines, so that a record's fields do not compete for a cache set. */
const FIELD: usize = (WIDEST_STRIP + OVERHANG) * COLUMN + 5 * 64;

// One vector for each row of pixels, or for each vertical frequency.
export const PLANE: usize = 0;
export const PILOT: usize = FIELD;
export const GUIDE: usize = 2 * FIELD;
export const PLANE_COSINES: usize = 3 * FIELD;
export const PILOT_COSINES: usize = 4 * FIELD;
/** The weighted sum of what this row of patches removes. */
export const REMOVED_COSINES: usize = 5 * FIELD;
/** The weighted sum of what all rows of patches so far remove, as pixels. */
export const REMOVED: usize = 6 * FIELD;

export const GUIDE_SUM: usize = 7 * FIELD;
/** The weight of the patch that starts in this column. */
export const WEIGHT: usize = GUIDE_SUM + 16;
/** Four vectors: the weights that cover this column in each of the last four rows of patches. */
export const COVER: usize = GUIDE_SUM + 32;
/** Two vectors: the two rows that are finished. */
export const FINISHED: usize = GUIDE_SUM + 96;
export const RECORDS_BYTES: usize = 8 * FIELD;

function mirror(index: i32, size: i32): i32 {
  const folded = (index < 0 ? -1 - index : index) % (2 * size);
  return min(folded, 2 * size - 1 - folded);
}

/**
 * Distributes a row of the mirrored plane, from column `first` on, into one vector of each record.
 */
export function loadRow(
  source: usize,
  height: i32,
  width: i32,
  row: i32,
  first: i32,
  strip: i32,
  plain: usize,
  target: usize,
): void {
  const count = 4 * strip + OVERHANG;
  const start = at(source, mirror(row, height), width, 0);
  let pixels = start + 4 * first;
  if (first < 0 || first + count > width) {
    pixels = plain;
    for (let index = 0; index < count;) {
      const column = first + index;
      if (column >= 0 && column + 4 <= width) {
        v128.store(plain + 4 * index, v128.load(start + 4 * column));
        index += 4;
      } else store<f32>(plain + 4 * index++, load<f32>(start + 4 * mirror(column, width)));
    }
  }
  const end = pixels + 4 * (strip + OVERHANG);
  do {
    inline.always(transpose(pixels, 4 * strip, target, COLUMN));
    target += 4 * COLUMN;
  } while ((pixels += 16) < end);
}

/** Gathers one vector of each of `strip` records into a plain row. */
export function gatherRow(source: usize, strip: i32, plain: usize): void {
  const end = plain + 4 * strip;
  do {
    inline.always(transpose(source, COLUMN, plain, 4 * strip));
    source += 4 * COLUMN;
  } while ((plain += 16) < end);
}

/** Moves the last six of eight rows up by two. */
export function shiftRows(rows: usize): void {
  v128.store(rows, v128.load(rows, 32));
  v128.store(rows, v128.load(rows, 48), 16);
  v128.store(rows, v128.load(rows, 64), 32);
  v128.store(rows, v128.load(rows, 80), 48);
  v128.store(rows, v128.load(rows, 96), 64);
  v128.store(rows, v128.load(rows, 112), 80);
}

export function clearVectors(start: usize, bytes: usize): void {
  const end = start + bytes;
  do v128.store(start, f32x4.splat(0));
  while ((start += 16) < end);
}
