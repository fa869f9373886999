// Float64 arithmetic on a sparse column less its centre, in time that follows its entries.
//
// The centre is taken from all rows at once. That cancels digits only if the mean is large beside the
// spread, which needs entries in most rows. Such a column is `filled`, and is centred row by row.
import { get, getInt, set } from '../../linear-algebra/dense/vectors.as';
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
  const values = columns.values;
  const indices = columns.indices;
  const end = getInt(columns.starts, j + 1);
  let entry = getInt(columns.starts, j);
  let even: f64 = 0;
  let odd: f64 = 0;
  for (; entry + 1 < end; entry += 2) {
    even += get(values, entry) * get(vector, getInt(indices, entry));
    odd += get(values, entry + 1) * get(vector, getInt(indices, entry + 1));
  }
  if (entry < end) even += get(values, entry) * get(vector, getInt(indices, entry));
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
      : dotEntries(columns, j, vector) - center * total;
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
  for (let entry = getInt(columns.starts, j); entry < end; entry++) {
    const row = getInt(indices, entry);
    set(target, row, get(target, row) + factor * get(values, entry));
  }
  return factor * center;
}

/** Adds the listed columns times their coefficients or, if `list` is 0, the first `count`. */
export function addSparseColumns(
  target: usize,
  coefficients: usize,
  columns: Columns,
  list: usize,
  count: i32,
): void {
  let shift: f64 = 0;
  for (let index = 0; index < count; index++) {
    const j = list ? getInt(list, index) : index;
    const coefficient = get(coefficients, j);
    if (coefficient != 0) shift += addSparse(target, coefficient, columns, j);
  }
  subtractFromAll(target, shift, columns.rows);
}
