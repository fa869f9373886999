import { at, dot, get, multiplyAdd, set, sumLanes } from './vectors.as';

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
