// Float64 arithmetic on a stored column of int8, float32 or float64, less its centre.
import { at, dot, get, multiplyAdd, set, sumLanes } from '../../linear-algebra/dense/vectors.as';

/** X by columns, and how a design centres and scales them. `describeColumns` fills it in. */
export class Columns {
  values: usize;
  elementBytes: i32;
  rows: i32;
  count: i32;
  centers: usize;
  scales: usize;
  /**
   * The remaining fields are for a sparse X, and `describePattern` fills them in. For a dense X,
   * `starts` is 0.
   */
  starts: usize;
  indices: usize;
  filled: usize;
}

export function pair<T>(column: usize, index: i32): v128 {
  const address = column + <usize>index * sizeof<T>();
  if (sizeof<T>() == 8) return v128.load(address);
  if (sizeof<T>() == 4) return f64x2.promote_low_f32x4(v128.load64_zero(address));
  return f64x2.convert_low_i32x4_s(i32x4.extend_low_i16x8_s(v128.load8x8_s(address)));
}

export function single<T>(column: usize, index: i32): f64 {
  return <f64>load<T>(column + <usize>index * sizeof<T>());
}

function dotAs<T>(column: usize, center: f64, vector: usize, rows: i32): f64 {
  const centers = f64x2.splat(center);
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  for (; rows >= 8; rows -= 8, column += 8 * sizeof<T>(), vector += 64) {
    s0 = multiplyAdd(s0, f64x2.sub(inline.always(pair<T>(column, 0)), centers), v128.load(vector));
    const second = f64x2.sub(inline.always(pair<T>(column, 2)), centers);
    s1 = multiplyAdd(s1, second, v128.load(vector, 16));
    const third = f64x2.sub(inline.always(pair<T>(column, 4)), centers);
    s2 = multiplyAdd(s2, third, v128.load(vector, 32));
    const fourth = f64x2.sub(inline.always(pair<T>(column, 6)), centers);
    s3 = multiplyAdd(s3, fourth, v128.load(vector, 48));
  }
  let sum = sumLanes(f64x2.add(f64x2.add(s0, s1), f64x2.add(s2, s3)));
  for (let i = 0; i < rows; i++) sum += (single<T>(column, i) - center) * get(vector, i);
  return sum;
}

function addAs<T>(target: usize, factor: f64, column: usize, center: f64, rows: i32): void {
  const centers = f64x2.splat(center);
  const factors = f64x2.splat(factor);
  for (; rows >= 4; rows -= 4, column += 4 * sizeof<T>(), target += 32) {
    const first = f64x2.sub(inline.always(pair<T>(column, 0)), centers);
    const second = f64x2.sub(inline.always(pair<T>(column, 2)), centers);
    v128.store(target, multiplyAdd(v128.load(target), factors, first));
    v128.store(target, multiplyAdd(v128.load(target, 16), factors, second), 16);
  }
  for (let i = 0; i < rows; i++) {
    set(target, i, get(target, i) + factor * (single<T>(column, i) - center));
  }
}

function addSquares<T>(sums: v128, column: usize, centers: v128, factors: usize, row: i32): v128 {
  const deviations = f64x2.sub(inline.always(pair<T>(column, row)), centers);
  const scaled = f64x2.mul(deviations, v128.load(at(factors, row)));
  return multiplyAdd(sums, scaled, scaled);
}

/** It adds in the order of `dot`, and so rounds as the products of a column with itself do. */
function squaresAs<T>(column: usize, center: f64, factors: usize, rows: i32): f64 {
  const centers = f64x2.splat(center);
  let first = f64x2.splat(0);
  let second = first;
  let third = first;
  let fourth = first;
  let row = 0;
  for (; row + 8 <= rows; row += 8) {
    first = inline.always(addSquares<T>(first, column, centers, factors, row));
    second = inline.always(addSquares<T>(second, column, centers, factors, row + 2));
    third = inline.always(addSquares<T>(third, column, centers, factors, row + 4));
    fourth = inline.always(addSquares<T>(fourth, column, centers, factors, row + 6));
  }
  for (; row + 2 <= rows; row += 2) first = addSquares<T>(first, column, centers, factors, row);
  const last = row < rows ? (single<T>(column, row) - center) * get(factors, row) : 0;
  return sumLanes(f64x2.add(f64x2.add(first, second), f64x2.add(third, fourth))) + last * last;
}

export function columnStart(columns: Columns, j: i32): usize {
  return columns.values + <usize>j * <usize>columns.rows * <usize>columns.elementBytes;
}

/** Σᵢ (xᵢⱼ − center) vᵢ */
export function dotAbout(columns: Columns, j: i32, center: f64, vector: usize): f64 {
  const column = columnStart(columns, j);
  if (columns.elementBytes == 8) return dotAs<f64>(column, center, vector, columns.rows);
  if (columns.elementBytes == 4) return dotAs<f32>(column, center, vector, columns.rows);
  return dotAs<i8>(column, center, vector, columns.rows);
}

/** Σᵢ ((xᵢⱼ − center) factorsᵢ)² */
export function squaresAbout(columns: Columns, j: i32, center: f64, factors: usize): f64 {
  const column = columnStart(columns, j);
  if (columns.elementBytes == 8) return squaresAs<f64>(column, center, factors, columns.rows);
  if (columns.elementBytes == 4) return squaresAs<f32>(column, center, factors, columns.rows);
  return squaresAs<i8>(column, center, factors, columns.rows);
}

/** targetᵢ += factor (xᵢⱼ − center), for the `count` rows from `top` on. `target` is the place of the first. */
export function addAbout(
  target: usize,
  factor: f64,
  columns: Columns,
  j: i32,
  center: f64,
  top: i32,
  count: i32,
): void {
  const column = columnStart(columns, j) + <usize>top * <usize>columns.elementBytes;
  if (columns.elementBytes == 8) addAs<f64>(target, factor, column, center, count);
  else if (columns.elementBytes == 4) addAs<f32>(target, factor, column, center, count);
  else addAs<i8>(target, factor, column, center, count);
}

export function storedValue(columns: Columns, row: i32, j: i32): f64 {
  const column = columnStart(columns, j);
  if (columns.elementBytes == 8) return single<f64>(column, row);
  return columns.elementBytes == 4 ? single<f32>(column, row) : single<i8>(column, row);
}

/** The product of a vector with column j, centred and scaled. */
export function dotColumn(columns: Columns, j: i32, vector: usize): f64 {
  return get(columns.scales, j) * dotAbout(columns, j, get(columns.centers, j), vector);
}

/** Adds a multiple of column j, centred and scaled. */
export function addColumn(target: usize, factor: f64, columns: Columns, j: i32): void {
  addAbout(
    target,
    factor * get(columns.scales, j),
    columns,
    j,
    get(columns.centers, j),
    0,
    columns.rows,
  );
}

/** The sum of squares. Only a constant column may give 0, however small its deviations. */
export function squaresOf(deviations: usize, count: i32): f64 {
  let sum = dot(deviations, deviations, count);
  for (let i = 0; sum == 0 && i < count; i++) if (get(deviations, i) != 0) sum = f64.MIN_VALUE;
  return sum;
}

/** target = a · b, element by element. */
export function multiplyElements(target: usize, a: usize, b: usize, count: i32): void {
  let i = 0;
  for (; i + 2 <= count; i += 2) {
    v128.store(at(target, i), f64x2.mul(v128.load(at(a, i)), v128.load(at(b, i))));
  }
  if (i < count) set(target, i, get(a, i) * get(b, i));
}
