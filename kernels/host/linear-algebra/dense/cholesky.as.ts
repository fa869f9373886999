// A = LLᵀ. L is held by rows, `stride` apart, with the reciprocals of its diagonal on the diagonal.
import { addProducts } from './products.as';
import { addMultiple, at, dot, get, set } from './vectors.as';

/** A pivot below this share of its diagonal entry, about 18 times machine epsilon, counts as 0. */
const SMALLEST_PIVOT: f64 = 4e-15;

/** Turns columns `from` to `to` of some rows into L, given all that lies to their left and above. */
export function eliminateColumns(
  matrix: usize,
  stride: i32,
  firstRow: i32,
  rows: i32,
  from: i32,
  to: i32,
): void {
  const block = at(matrix, firstRow * stride);
  for (let j = from; j < to; j += 2) {
    const width = min(2, to - j);
    const above = at(matrix, j * stride);
    addProducts(at(block, j), stride, -1, block, rows, above, width, stride, j);
    for (let i = 0; i < rows; i++) {
      const row = at(block, i * stride);
      const first = get(row, j) * get(above, j);
      set(row, j, first);
      if (width < 2) continue;
      const second = get(row, j + 1) - first * get(above, stride + j);
      set(row, j + 1, second * get(above, stride + j + 1));
    }
  }
}

/**
 * Finishes rows `first` to `end`, whose columns before `done` are L already. A row that depends on
 * earlier ones gets a reciprocal of 0, so that solving leaves its unknown at 0.
 */
export function factorRows(matrix: usize, stride: i32, first: i32, end: i32, done: i32): void {
  for (let top = first; top < end; top += 4) {
    const rows = min(4, end - top);
    eliminateColumns(matrix, stride, top, rows, done, top);
    for (let i = top; i < top + rows; i++) {
      const row = at(matrix, i * stride);
      for (let j = top; j < i; j++) {
        const above = at(matrix, j * stride);
        set(row, j, (get(row, j) - dot(row, above, j)) * get(above, j));
      }
      const pivot = get(row, i) - dot(row, row, i);
      set(row, i, pivot > SMALLEST_PIVOT * get(row, i) ? 1 / Math.sqrt(pivot) : 0);
    }
  }
}

/** Solves Lx = b in place, for the unknowns from `first` on. */
export function solveLower(factor: usize, stride: i32, first: i32, size: i32, values: usize): void {
  for (let i = first; i < size; i++) {
    const row = at(factor, i * stride);
    set(values, i, (get(values, i) - dot(row, values, i)) * get(row, i));
  }
}

/** Solves Lᵀx = b in place. */
export function solveUpper(factor: usize, stride: i32, size: i32, values: usize): void {
  for (let i = size - 1; i >= 0; i--) {
    const row = at(factor, i * stride);
    const value = get(values, i) * get(row, i);
    set(values, i, value);
    addMultiple(values, -value, row, i);
  }
}
