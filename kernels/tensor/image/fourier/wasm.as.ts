import { at, storeFirst } from '../common/rows.as';
import { CELL, PLACE, putTurned, transformBundle } from './butterflies.as';

/** The lines in a bundle. This many neighbouring columns fill a cache line. */
const LINES = 16;

export function linesTransformedTogether(): i32 {
  return LINES;
}

/** Two buffers, with room for rows that are moved four places at a time. */
export function transformScratchBytes(length: i32): i32 {
  return 2 * <i32>PLACE * (length + 4);
}

/** Stores the transpose of four vectors, or its first `count` columns. */
function putTransposed(
  a: v128,
  b: v128,
  c: v128,
  d: v128,
  first: usize,
  second: usize,
  third: usize,
  fourth: usize,
  count: i32,
): void {
  const lowAb = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
  const lowCd = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
  const highAb = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
  const highCd = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
  inline.always(storeFirst(first, v128.shuffle<f64>(lowAb, lowCd, 0, 2), count));
  inline.always(storeFirst(second, v128.shuffle<f64>(lowAb, lowCd, 1, 3), count));
  inline.always(storeFirst(third, v128.shuffle<f64>(highAb, highCd, 0, 2), count));
  inline.always(storeFirst(fourth, v128.shuffle<f64>(highAb, highCd, 1, 3), count));
}

/**
 * Copies 16 rows into a bundle's real or imaginary part, or back if `isOut`. Rows past the end
 * repeat the last.
 */
function moveRows(
  values: usize,
  bundle: usize,
  firstRow: i32,
  rows: i32,
  side: i32,
  isOut: bool,
): void {
  for (let row = firstRow; row < firstRow + LINES; row += 4, bundle += CELL) {
    const a = at(values, min(row, rows - 1), side, 0);
    const b = at(values, min(row + 1, rows - 1), side, 0);
    const c = at(values, min(row + 2, rows - 1), side, 0);
    const d = at(values, min(row + 3, rows - 1), side, 0);
    for (let column = 0; column < side; column += 4) {
      const cell = bundle + PLACE * column;
      const offset = (<usize>column) << 2;
      if (isOut)
        inline.always(
          putTransposed(
            v128.load(cell),
            v128.load(cell + PLACE),
            v128.load(cell + 2 * PLACE),
            v128.load(cell + 3 * PLACE),
            a + offset,
            b + offset,
            c + offset,
            d + offset,
            side - column,
          ),
        );
      else
        inline.always(
          putTransposed(
            v128.load(a + offset),
            v128.load(b + offset),
            v128.load(c + offset),
            v128.load(d + offset),
            cell,
            cell + PLACE,
            cell + 2 * PLACE,
            cell + 3 * PLACE,
            4,
          ),
        );
    }
  }
}

function gatherColumns(values: usize, bundle: usize, side: i32, stride: i32): void {
  const end = bundle + PLACE * side;
  do {
    v128.store(bundle, v128.load(values));
    v128.store(bundle + CELL, v128.load(values, 16));
    v128.store(bundle + 2 * CELL, v128.load(values, 32));
    v128.store(bundle + 3 * CELL, v128.load(values, 48));
    values += (<usize>stride) << 2;
  } while ((bundle += PLACE) < end);
}

function scatterColumns(values: usize, bundle: usize, side: i32, stride: i32, count: i32): void {
  const end = bundle + PLACE * side;
  do {
    inline.always(storeFirst(values, v128.load(bundle), count));
    if (count > 4) inline.always(storeFirst(values + 16, v128.load(bundle + CELL), count - 4));
    if (count > 8) inline.always(storeFirst(values + 32, v128.load(bundle + 2 * CELL), count - 8));
    if (count > 12)
      inline.always(storeFirst(values + 48, v128.load(bundle + 3 * CELL), count - 12));
    values += (<usize>stride) << 2;
  } while ((bundle += PLACE) < end);
}

/** Multiplies each position of a bundle by its entry in a table. */
function multiplyBundle(bundle: usize, table: usize, length: i32): void {
  for (let offset: usize = 0; offset < PLACE * length; offset += CELL) {
    const cell = bundle + offset;
    const entry = table + ((offset / PLACE) << 2);
    inline.always(putTurned(cell, v128.load(cell), v128.load(cell, 16), entry, length << 2));
  }
}

function conjugateBundle(bundle: usize, length: i32): void {
  for (let cell = bundle; cell < bundle + PLACE * length; cell += CELL)
    v128.store(cell, f32x4.neg(v128.load(cell, 16)), 16);
}

/** Bluestein's method. The inverse transform is that of the conjugate, conjugated. */
function transformByChirp(
  own: usize,
  spare: usize,
  side: i32,
  length: i32,
  roots: usize,
  chirp: usize,
  filter: usize,
): usize {
  multiplyBundle(own, chirp, side);
  memory.fill(own + PLACE * side, 0, PLACE * (length - side));
  const spectrum = transformBundle(own, spare, length, roots);
  multiplyBundle(spectrum, filter, length);
  conjugateBundle(spectrum, length);
  const result = transformBundle(spectrum, spectrum === own ? spare : own, length, roots);
  conjugateBundle(result, side);
  multiplyBundle(result, chirp, side);
  return result;
}

/** Transforms the lines along an axis whose neighbours are `stride` apart. It may work in place. */
export function transformLines(
  task: i32,
  thread: i32,
  perTask: i32,
  bundles: i32,
  real: usize,
  imaginary: usize,
  nextReal: usize,
  nextImaginary: usize,
  lines: i32,
  side: i32,
  stride: i32,
  length: i32,
  roots: usize,
  chirp: usize,
  filter: usize,
  scratch: usize,
): void {
  const own = scratch + <usize>thread * transformScratchBytes(length);
  const spare = own + transformScratchBytes(length) / 2;
  const across = (stride + LINES - 1) / LINES;
  for (let bundle = task * perTask; bundle < min((task + 1) * perTask, bundles); bundle++) {
    const column = (bundle % across) * LINES;
    const start = at(0, (bundle / across) * side, stride, column);
    if (stride === 1) {
      moveRows(real, own, bundle * LINES, lines, side, false);
      moveRows(imaginary, own + 16, bundle * LINES, lines, side, false);
    } else {
      gatherColumns(real + start, own, side, stride);
      gatherColumns(imaginary + start, own + 16, side, stride);
    }
    const result = chirp
      ? transformByChirp(own, spare, side, length, roots, chirp, filter)
      : transformBundle(own, spare, length, roots);
    if (stride === 1) {
      moveRows(nextReal, result, bundle * LINES, lines, side, true);
      moveRows(nextImaginary, result + 16, bundle * LINES, lines, side, true);
    } else {
      scatterColumns(nextReal + start, result, side, stride, stride - column);
      scatterColumns(nextImaginary + start, result + 16, side, stride, stride - column);
    }
  }
}
