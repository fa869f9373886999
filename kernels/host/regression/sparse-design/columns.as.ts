// Float64 arithmetic on a centred sparse column, in time proportional to its entries.
//
// The centre is subtracted from all rows at once. That cancels digits only if the mean is large
// beside the spread, which needs entries in most rows. Such a column is `filled`, and is centred
// row by row.
import { at, get, getInt, set } from '../../linear-algebra/dense/vectors.as';
import { Columns } from '../design/columns.as';

export function sumOf(vector: usize, count: i32): f64 {
  let even: f64 = 0;
  let odd: f64 = 0;
  for (let i = 0; i + 1 < count; i += 2) {
    even += get(vector, i);
    odd += get(vector, i + 1);
  }
  return even + odd + (count & 1 ? get(vector, count - 1) : 0);
}

export function subtractFromAll(target: usize, value: f64, count: i32): void {
  if (value != 0) for (let i = 0; i < count; i++) set(target, i, get(target, i) - value);
}

function dotEntries(columns: Columns, j: i32, vector: usize): f64 {
  const first = getInt(columns.starts, j);
  let left = getInt(columns.starts, j + 1) - first;
  let values = at(columns.values, first);
  let indices = columns.indices + 4 * <usize>first;
  let even: f64 = 0;
  let odd: f64 = 0;
  if (left >= 2) {
    do {
      even += load<f64>(values) * get(vector, load<i32>(indices));
      odd += load<f64>(values, 8) * get(vector, load<i32>(indices, 4));
      values += 16;
      indices += 8;
    } while ((left -= 2) >= 2);
  }
  if (left) even += load<f64>(values) * get(vector, load<i32>(indices));
  return even + odd;
}

function dotRows(columns: Columns, j: i32, center: f64, vector: usize): f64 {
  const end = getInt(columns.starts, j + 1);
  let sum: f64 = 0;
  for (let i = 0, entry = getInt(columns.starts, j); i < columns.rows; i++) {
    const isStored = entry < end && getInt(columns.indices, entry) == i;
    sum += ((isStored ? get(columns.values, entry++) : 0) - center) * get(vector, i);
  }
  return sum;
}

/** targetᵢ += factor (xᵢⱼ − center) */
export function addRows(target: usize, factor: f64, columns: Columns, j: i32, center: f64): void {
  const end = getInt(columns.starts, j + 1);
  for (let i = 0, entry = getInt(columns.starts, j); i < columns.rows; i++) {
    const isStored = entry < end && getInt(columns.indices, entry) == i;
    const value = isStored ? get(columns.values, entry++) : 0;
    set(target, i, get(target, i) + factor * (value - center));
  }
}

/** The product of column j, centred and scaled, with a vector whose entries add up to `total`. */
export function dotSparse(columns: Columns, j: i32, vector: usize, total: f64): f64 {
  const center = get(columns.centers, j);
  const product =
    getInt(columns.filled, j) && center != 0
      ? dotRows(columns, j, center, vector)
      : inline.always(dotEntries(columns, j, vector)) - center * total;
  return get(columns.scales, j) * product;
}

/** Adds a multiple of column j, centred and scaled. Returns what is still to be taken from every row. */
export function addSparse(target: usize, multiple: f64, columns: Columns, j: i32): f64 {
  const center = get(columns.centers, j);
  const factor = multiple * get(columns.scales, j);
  if (getInt(columns.filled, j) && center != 0) {
    addRows(target, factor, columns, j, center);
    return 0;
  }
  const values = columns.values;
  const indices = columns.indices;
  const end = getInt(columns.starts, j + 1);
  let entry = getInt(columns.starts, j);
  if (entry < end) {
    do {
      const place = at(target, getInt(indices, entry));
      store<f64>(place, load<f64>(place) + factor * get(values, entry));
    } while (++entry < end);
  }
  return factor * center;
}

/**
 * Adds the listed columns times their coefficients or, if `list` is 0, the first `count`. Columns that
 * are packed hold the listed ones alone.
 */
export function addSparseColumns(
  target: usize,
  coefficients: usize,
  columns: Columns,
  list: usize,
  count: i32,
  isPacked: bool,
): void {
  let shift: f64 = 0;
  for (let index = 0; index < count; index++) {
    const j = list ? getInt(list, index) : index;
    const coefficient = get(coefficients, j);
    if (coefficient == 0) continue;
    shift += inline.always(addSparse(target, coefficient, columns, isPacked ? index : j));
  }
  subtractFromAll(target, shift, columns.rows);
}
