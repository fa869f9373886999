import { eliminateColumns, factorRows, solveLower, solveUpper } from './cholesky.as';
import { addProducts, addRows } from './products.as';
import { addMultiple, at, clear, dot, get, getInt, set } from './vectors.as';

/**
 * Rows are multiplied this many values at a time: 2 KiB each, so that a task's rows stay in the L1
 * cache.
 */
const SPAN = 256;

export function denseDot(a: usize, b: usize, count: i32): f64 {
  return dot(a, b, count);
}

export function denseAddMultiple(target: usize, factor: f64, source: usize, count: i32): void {
  addMultiple(target, factor, source, count);
}

export function denseMultiply(
  task: i32,
  _thread: i32,
  rowsPerTask: i32,
  matrix: usize,
  rows: i32,
  columns: i32,
  vector: usize,
  product: usize,
): void {
  for (let i = task * rowsPerTask; i < min(rows, (task + 1) * rowsPerTask); i++) {
    set(product, i, dot(at(matrix, i * columns), vector, columns));
  }
}

export function denseMultiplyTransposed(
  task: i32,
  _thread: i32,
  columnsPerTask: i32,
  matrix: usize,
  rows: i32,
  columns: i32,
  vector: usize,
  product: usize,
): void {
  const first = task * columnsPerTask;
  const count = min(columnsPerTask, columns - first);
  clear(at(product, first), count);
  addRows(at(product, first), count, at(matrix, first), columns, vector, rows);
}

/** The longest rows go first, so that the threads finish together. */
export function denseRowProducts(
  task: i32,
  _thread: i32,
  rowsPerTask: i32,
  a: usize,
  b: usize,
  rows: i32,
  columns: i32,
  products: usize,
): void {
  const first = ((rows - 1) / rowsPerTask - task) * rowsPerTask;
  const end = min(rows, first + rowsPerTask);
  const block = at(products, first * rows);
  for (let i = first; i < end; i++) clear(at(products, i * rows), end);
  for (let from = 0; from < columns; from += SPAN) {
    const own = at(a, first * columns + from);
    const length = min(SPAN, columns - from);
    addProducts(block, rows, 1, own, end - first, at(b, from), end, columns, length);
  }
  for (let j = 0; j < end; j++) {
    for (let i = max(first, j + 1); i < end; i++) {
      set(products, j * rows + i, get(products, i * rows + j));
    }
  }
}

export function denseCrossProducts(
  task: i32,
  _thread: i32,
  rowsPerTask: i32,
  a: usize,
  aRows: i32,
  b: usize,
  bRows: i32,
  columns: i32,
  products: usize,
): void {
  const first = task * rowsPerTask;
  const height = min(rowsPerTask, aRows - first);
  const block = at(products, first * bRows);
  for (let from = 0; from < columns; from += SPAN) {
    const own = at(a, first * columns + from);
    addProducts(
      block,
      bRows,
      1,
      own,
      height,
      at(b, from),
      bRows,
      columns,
      min(SPAN, columns - from),
    );
  }
}

export function denseMultiplyColumns(
  matrix: usize,
  rows: i32,
  columns: i32,
  factors: usize,
  result: usize,
): void {
  for (let first = 0; first < rows * columns; first += columns) {
    let j = 0;
    for (; j + 1 < columns; j += 2)
      v128.store(
        at(result, first + j),
        f64x2.mul(v128.load(at(matrix, first + j)), v128.load(at(factors, j))),
      );
    if (j < columns) set(result, first + j, get(matrix, first + j) * get(factors, j));
  }
}

/** `rowsPerTask` is a multiple of 16. */
export function denseTranspose(
  task: i32,
  _thread: i32,
  rowsPerTask: i32,
  matrix: usize,
  rows: i32,
  columns: i32,
  result: usize,
): void {
  for (let top = task * rowsPerTask; top < min(rows, (task + 1) * rowsPerTask); top += 16) {
    for (let j = 0; j < columns; j++) {
      for (let i = top; i < min(rows, top + 16); i++) {
        set(result, j * rows + i, get(matrix, i * columns + j));
      }
    }
  }
}

export function denseRowSquares(
  task: i32,
  _thread: i32,
  rowsPerTask: i32,
  matrix: usize,
  rows: i32,
  columns: i32,
  squares: usize,
): void {
  for (let i = task * rowsPerTask; i < min(rows, (task + 1) * rowsPerTask); i++) {
    const row = at(matrix, i * columns);
    set(squares, i, dot(row, row, columns));
  }
}

export function denseDivideRows(
  task: i32,
  _thread: i32,
  rowsPerTask: i32,
  matrix: usize,
  rows: i32,
  columns: i32,
  divisors: usize,
): void {
  for (let i = task * rowsPerTask; i < min(rows, (task + 1) * rowsPerTask); i++) {
    const row = at(matrix, i * columns);
    const factor = 1 / get(divisors, i);
    for (let j = 0; j < columns; j++) set(row, j, factor * get(row, j));
  }
}

export function denseFactorPanel(matrix: usize, stride: i32, from: i32, to: i32): void {
  factorRows(matrix, stride, from, to, from);
}

export function denseEliminatePanel(
  task: i32,
  _thread: i32,
  rowsPerTask: i32,
  matrix: usize,
  size: i32,
  stride: i32,
  from: i32,
  to: i32,
): void {
  const first = to + task * rowsPerTask;
  eliminateColumns(matrix, stride, first, min(rowsPerTask, size - first), from, to);
}

export function denseSolve(factor: usize, size: i32, values: usize): void {
  solveLower(factor, size, 0, size, values);
  solveUpper(factor, size, size, values);
}

/** A column of L⁻¹ is 0 above the diagonal, so only the corner of L from there on matters. */
export function denseInvertFactor(
  task: i32,
  _thread: i32,
  factor: usize,
  size: i32,
  result: usize,
): void {
  const corner = task * (size + 1);
  clear(at(result, task * size), size);
  set(result, corner, 1);
  solveLower(at(factor, corner), size, 0, size - task, at(result, corner));
}

/** The lower triangle of UMUᵀ, for a symmetric M and a U of `size` compressed rows. */
export function denseRestrict(
  matrix: usize,
  columns: i32,
  size: i32,
  starts: usize,
  indices: usize,
  values: usize,
  result: usize,
  scratch: usize,
): void {
  // The columns that the rows of U so far reach.
  let needed = 0;
  for (let i = 0; i < size; i++) {
    const first = getInt(starts, i);
    const end = getInt(starts, i + 1);
    needed = max(needed, getInt(indices, end - 1) + 1);
    let row = at(matrix, getInt(indices, first) * columns);
    if (end - first > 1 || get(values, first) != 1) {
      // Members ascend within a row of U, so a run of neighbours shows in its ends.
      const isRun = getInt(indices, end - 1) - getInt(indices, first) == end - first - 1;
      clear(scratch, needed);
      if (isRun) addRows(scratch, needed, row, columns, at(values, first), end - first);
      for (let entry = first; !isRun && entry < end; entry++) {
        addMultiple(
          scratch,
          get(values, entry),
          at(matrix, getInt(indices, entry) * columns),
          needed,
        );
      }
      row = scratch;
    }
    for (let j = 0, entry = 0; j <= i; j++) {
      let sum: f64 = 0;
      for (const stop = getInt(starts, j + 1); entry < stop; entry++) {
        sum += get(values, entry) * get(row, getInt(indices, entry));
      }
      set(result, i * size + j, sum);
    }
  }
}
