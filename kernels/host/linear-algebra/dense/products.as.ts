import { addMultiple, at, dot, get, multiplyAdd, set, sumLanes } from './vectors.as';

function addToPair(target: usize, factor: f64, first: v128, second: v128): void {
  set(target, 0, get(target, 0) + factor * sumLanes(first));
  set(target, 1, get(target, 1) + factor * sumLanes(second));
}

/** Four rows of A against two of B, over an even length: eight sums fill the vector registers. */
function addTile(
  c: usize,
  cStride: i32,
  factor: f64,
  a: usize,
  b: usize,
  stride: i32,
  length: i32,
): void {
  const row = (<usize>stride) << 3;
  let s00 = f64x2.splat(0);
  let s01 = s00;
  let s10 = s00;
  let s11 = s00;
  let s20 = s00;
  let s21 = s00;
  let s30 = s00;
  let s31 = s00;
  for (const end = at(a, length); a < end; a += 16, b += 16) {
    const b0 = v128.load(b);
    const b1 = v128.load(b + row);
    let x = v128.load(a);
    s00 = multiplyAdd(s00, x, b0);
    s01 = multiplyAdd(s01, x, b1);
    x = v128.load(a + row);
    s10 = multiplyAdd(s10, x, b0);
    s11 = multiplyAdd(s11, x, b1);
    x = v128.load(a + 2 * row);
    s20 = multiplyAdd(s20, x, b0);
    s21 = multiplyAdd(s21, x, b1);
    x = v128.load(a + 3 * row);
    s30 = multiplyAdd(s30, x, b0);
    s31 = multiplyAdd(s31, x, b1);
  }
  inline.always(addToPair(c, factor, s00, s01));
  inline.always(addToPair(at(c, cStride), factor, s10, s11));
  inline.always(addToPair(at(c, 2 * cStride), factor, s20, s21));
  inline.always(addToPair(at(c, 3 * cStride), factor, s30, s31));
}

/** C += factor · A Bᵀ, over the first `length` values of rows that lie `stride` apart. */
export function addProducts(
  c: usize,
  cStride: i32,
  factor: f64,
  a: usize,
  aRows: i32,
  b: usize,
  bRows: i32,
  stride: i32,
  length: i32,
): void {
  const tiledRows = aRows & ~3;
  const tiledColumns = bRows & ~1;
  const even = length & ~1;
  for (let j = 0; j < tiledColumns; j += 2) {
    for (let i = 0; i < tiledRows; i += 4) {
      const target = at(c, i * cStride + j);
      addTile(target, cStride, factor, at(a, i * stride), at(b, j * stride), stride, even);
    }
  }
  for (let i = 0; i < aRows; i++) {
    const tiled = i < tiledRows ? tiledColumns : 0;
    for (let j = even < length ? 0 : tiled; j < bRows; j++) {
      const done = j < tiled ? even : 0;
      const rest = dot(at(a, i * stride + done), at(b, j * stride + done), length - done);
      set(c, i * cStride + j, get(c, i * cStride + j) + factor * rest);
    }
  }
}

function addFour(
  target: usize,
  count: i32,
  a: usize,
  b: usize,
  c: usize,
  d: usize,
  ab: v128,
  cd: v128,
): void {
  const fa = v128.shuffle<f64>(ab, ab, 0, 0);
  const fb = v128.shuffle<f64>(ab, ab, 1, 1);
  const fc = v128.shuffle<f64>(cd, cd, 0, 0);
  const fd = v128.shuffle<f64>(cd, cd, 1, 1);
  const end = (<usize>count) << 3;
  let offset: usize = 0;
  do {
    const first = multiplyAdd(f64x2.mul(fa, v128.load(a + offset)), fb, v128.load(b + offset));
    const second = multiplyAdd(f64x2.mul(fc, v128.load(c + offset)), fd, v128.load(d + offset));
    v128.store(target + offset, f64x2.add(v128.load(target + offset), f64x2.add(first, second)));
    offset += 16;
  } while (offset < end);
}

/** target += Σ factorsᵢ · rowᵢ, four rows to a pass where it can, and skipping factors of 0. */
export function addRows(
  target: usize,
  count: i32,
  matrix: usize,
  stride: i32,
  factors: usize,
  rows: i32,
): void {
  const even = count & ~1;
  for (let top = 0; top < rows; top += 4) {
    const height = min(4, rows - top);
    let used = 0;
    for (let i = top; i < top + height; i++) used += <i32>(get(factors, i) != 0);
    const done = height == 4 && used > 1 ? even : 0;
    if (done > 0) {
      const row = at(matrix, top * stride);
      const own = at(factors, top);
      addFour(
        target,
        done,
        row,
        at(row, stride),
        at(row, 2 * stride),
        at(row, 3 * stride),
        v128.load(own),
        v128.load(own, 16),
      );
    }
    for (let i = top; done < count && i < top + height; i++) {
      const factor = get(factors, i);
      if (factor != 0)
        addMultiple(at(target, done), factor, at(matrix, i * stride + done), count - done);
    }
  }
}
