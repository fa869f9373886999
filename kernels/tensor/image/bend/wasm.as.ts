// The steps visit only the vectors of four pixels that hold a hole or touch one.
//
// The scratch has a record for each row, and one of zeros at each end. A record has the row of x, the
// row of Lx times each of the four weights, and the list of those vectors. Zeros stand between them.
import { at, copyFloats, firstLanes } from '../common/rows.as';

/**
 * A list begins with the address of its end. Each entry has a mask of the lanes that are holes,
 * their last move, and the vector's column.
 */
const HOLES: usize = 0;
const MOVE: usize = 16;
const COLUMN: usize = 32;
const ENTRY: usize = 48;

function rowBytes(width: i32): usize {
  return (<usize>((width + 3) >> 2) + 1) << 4;
}

function recordBytes(width: i32): usize {
  return 8 * rowBytes(width);
}

function recordOf(scratch: usize, row: i32, width: i32): usize {
  return scratch + 16 + recordBytes(width) * (row + 1);
}

export function bendScratchBytes(height: i32, width: i32): i32 {
  return <i32>recordOf(0, height + 1, width);
}

function clear(start: usize, bytes: usize): void {
  for (const end = start + bytes; start < end; start += 16) v128.store(start, f32x4.splat(0));
}

/** Lanes past the row's end are not holes. */
function holesAt(known: usize, row: i32, width: i32, column: i32): v128 {
  const isZero = f32x4.eq(v128.load(at(known, row, width, column)), f32x4.splat(0));
  return v128.and(isZero, inline.always(firstLanes(width - column)));
}

function holesAround(known: usize, row: i32, height: i32, width: i32, column: i32): i32 {
  const above = inline.always(holesAt(known, max(row - 1, 0), width, column));
  const below = inline.always(holesAt(known, min(row + 1, height - 1), width, column));
  return i32x4.bitmask(
    v128.or(v128.or(above, below), inline.always(holesAt(known, row, width, column))),
  );
}

export function findHoles(
  task: i32,
  _thread: i32,
  scratch: usize,
  height: i32,
  width: i32,
  rowsPerTask: i32,
  plane: usize,
  known: usize,
): void {
  const length = rowBytes(width);
  const end = min((task + 1) * rowsPerTask, height);
  if (task === 0) clear(scratch, 16 + 5 * length);
  for (let row = task * rowsPerTask; row < end + <i32>(end === height); row++)
    clear(recordOf(scratch, row, width) - 16, 16 + 5 * length);

  for (let row = task * rowsPerTask; row < end; row++) {
    const record = recordOf(scratch, row, width);
    copyFloats(at(plane, row, width, 0), width, record);
    const list = record + 5 * length;
    let entry = list + 16;
    let before = 0;
    let here = holesAround(known, row, height, width, 0);
    for (let column = 0; column < width; column += 4) {
      const after =
        column + 4 < width ? inline.always(holesAround(known, row, height, width, column + 4)) : 0;
      if ((before & 8) | here | (after & 1)) {
        v128.store(entry, inline.always(holesAt(known, row, width, column)), HOLES);
        v128.store(entry, f32x4.splat(0), MOVE);
        store<i32>(entry, column, COLUMN);
        entry += ENTRY;
      }
      before = here;
      here = after;
    }
    store<usize>(list, entry);
  }
}

function secondDifference(own: v128, place: usize, step: usize): v128 {
  return f32x4.add(
    f32x4.sub(own, v128.load(place - step)),
    f32x4.sub(own, v128.load(place + step)),
  );
}

/**
 * Writes Lx times each weight, and starts each hole's move with the terms that read its neighbours'
 * x. `pull` is the rate times the tension.
 */
export function weighCurvature(
  task: i32,
  _thread: i32,
  scratch: usize,
  height: i32,
  width: i32,
  rowsPerTask: i32,
  weights: usize,
  momentum: f32,
  pull: f32,
): void {
  const length = rowBytes(width);
  const stride = recordBytes(width);
  for (let row = task * rowsPerTask; row < min((task + 1) * rowsPerTask, height); row++) {
    const record = recordOf(scratch, row, width);
    const tiles = at(weights, row >> 2, (width + 3) & ~3, 0);
    const isInner = row > 0 && row < height - 1;
    const end = load<usize>(record + 5 * length);
    for (let entry = record + 5 * length + 16; entry < end; entry += ENTRY) {
      const column = load<i32>(entry, COLUMN);
      const place = record + 4 * column;
      const tile = tiles + 4 * column;
      const x = v128.load(place);
      let left = f32x4.sub(x, v128.load(place - 4));
      let right = f32x4.sub(x, v128.load(place + 4));
      let above = f32x4.sub(x, v128.load(place - stride));
      let below = f32x4.sub(x, v128.load(place + stride));
      let across = v128.load32_splat(tile);
      let down = v128.load32_splat(tile, 4);
      let falling = v128.load32_splat(tile, 8);
      let rising = v128.load32_splat(tile, 12);
      if (!isInner || column === 0 || column + 4 >= width) {
        const hasLeft = v128.not(inline.always(firstLanes(1 - column)));
        const hasRight = inline.always(firstLanes(width - 1 - column));
        left = v128.and(left, hasLeft);
        right = v128.and(right, hasRight);
        if (row === 0) above = f32x4.splat(0);
        if (row === height - 1) below = f32x4.splat(0);
        const innerRow = v128.and(
          i32x4.splat(-(<i32>isInner)),
          inline.always(firstLanes(width - column)),
        );
        const inner = v128.and(innerRow, v128.and(hasLeft, hasRight));
        const folded = v128.andnot(f32x4.add(falling, rising), inner);
        across = v128.and(f32x4.add(across, folded), v128.and(hasLeft, hasRight));
        down = v128.and(f32x4.add(down, folded), innerRow);
        falling = v128.and(falling, inner);
        rising = v128.and(rising, inner);
      }
      const horizontal = f32x4.add(left, right);
      const vertical = f32x4.add(above, below);
      const curvature = f32x4.add(
        f32x4.add(f32x4.mul(across, horizontal), f32x4.mul(down, vertical)),
        f32x4.add(
          f32x4.mul(falling, inline.always(secondDifference(x, place, stride + 4))),
          f32x4.mul(rising, inline.always(secondDifference(x, place, stride - 4))),
        ),
      );
      v128.store(place + length, f32x4.mul(curvature, across));
      v128.store(place + 2 * length, f32x4.mul(curvature, down));
      v128.store(place + 3 * length, f32x4.mul(curvature, falling));
      v128.store(place + 4 * length, f32x4.mul(curvature, rising));
      const kept = f32x4.mul(v128.load(entry, MOVE), f32x4.splat(momentum));
      const pulled = f32x4.mul(f32x4.add(horizontal, vertical), f32x4.splat(pull));
      v128.store(entry, v128.and(f32x4.sub(kept, pulled), v128.load(entry, HOLES)), MOVE);
    }
  }
}

function adjoint(place: usize, step: usize): v128 {
  return inline.always(secondDifference(v128.load(place), place, step));
}

export function moveHoles(
  task: i32,
  _thread: i32,
  scratch: usize,
  height: i32,
  width: i32,
  rowsPerTask: i32,
  rate: f32,
): void {
  const length = rowBytes(width);
  const stride = recordBytes(width);
  for (let row = task * rowsPerTask; row < min((task + 1) * rowsPerTask, height); row++) {
    const record = recordOf(scratch, row, width);
    const end = load<usize>(record + 5 * length);
    for (let entry = record + 5 * length + 16; entry < end; entry += ENTRY) {
      const place = record + 4 * load<i32>(entry, COLUMN);
      const gradient = f32x4.add(
        f32x4.add(
          inline.always(adjoint(place + length, 4)),
          inline.always(adjoint(place + 2 * length, stride)),
        ),
        f32x4.add(
          inline.always(adjoint(place + 3 * length, stride + 4)),
          inline.always(adjoint(place + 4 * length, stride - 4)),
        ),
      );
      const whole = f32x4.sub(v128.load(entry, MOVE), f32x4.mul(gradient, f32x4.splat(rate)));
      const move = v128.and(whole, v128.load(entry, HOLES));
      v128.store(entry, move, MOVE);
      v128.store(place, f32x4.add(v128.load(place), move));
    }
  }
}

export function copyBent(
  task: i32,
  _thread: i32,
  scratch: usize,
  height: i32,
  width: i32,
  rowsPerTask: i32,
  result: usize,
): void {
  for (let row = task * rowsPerTask; row < min((task + 1) * rowsPerTask, height); row++)
    copyFloats(recordOf(scratch, row, width), width, at(result, row, width, 0));
}
