// Float64 linear algebra on the host, on all threads. Matrices are row-major.
import type { WasmFloat64, WasmInt32 } from '../../../runtime/wasm/array.js';
import { call, parallel } from '../../../runtime/wasm/runtime.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';

/** A sparse matrix: row r holds entries starts[r] to starts[r + 1], by column. */
export interface CompressedRows {
  rows: number;
  columns: number;
  starts: WasmInt32;
  indices: WasmInt32;
  values: WasmFloat64;
}

/**
 * Multiplications in a task: some tens of microseconds, which is enough to repay handing it to a
 * thread.
 */
const TASK_WORK = 1 << 17;
/**
 * The columns of a Cholesky factorisation between two synchronisations of the threads. A wider
 * panel needs fewer, but is itself factored on one thread.
 */
const PANEL = 64;
/** The rows below a panel that make one task: few, so that threads share the work evenly. */
const PANEL_ROWS = 16;

/** A product of matrices multiplies about this many times as fast as one with a vector. An estimate. */
export const MATRIX_SPEED = 3;

/** Cuts `count` items of `work` multiplications each into tasks: their number, and the items in each. */
export function cutIntoTasks(count: number, work: number, multiple = 1): [number, number] {
  const size = Math.ceil(TASK_WORK / Math.max(work, 1) / multiple) * multiple;
  return [Math.ceil(count / size), size];
}

export function dot(a: WasmFloat64, b: WasmFloat64): number {
  return call('denseDot', a, b, a.length);
}

/** target += factor · source */
export function addMultiple(target: WasmFloat64, factor: number, source: WasmFloat64): void {
  call('denseAddMultiple', target, factor, source, target.length);
}

/** product = Ax */
export function multiplyDense(
  matrix: WasmFloat64,
  rows: number,
  columns: number,
  vector: WasmFloat64,
  product: WasmFloat64,
): void {
  parallel('denseMultiply', ...cutIntoTasks(rows, columns), matrix, rows, columns, vector, product);
}

/** product = Aᵀx, skipping the zeros of x. */
export function multiplyDenseTransposed(
  matrix: WasmFloat64,
  rows: number,
  columns: number,
  vector: WasmFloat64,
  product: WasmFloat64,
): void {
  const tasks = cutIntoTasks(columns, rows, 256);
  parallel('denseMultiplyTransposed', ...tasks, matrix, rows, columns, vector, product);
}

/** products = ABᵀ, rows × rows, which must be symmetric. B is A unless given. */
export function rowProducts(
  a: WasmFloat64,
  rows: number,
  columns: number,
  products: WasmFloat64,
  b: WasmFloat64 = a,
): void {
  const tasks = cutIntoTasks(rows, (rows * columns) / 2, 12);
  parallel('denseRowProducts', ...tasks, a, b, rows, columns, products);
}

/** products += ABᵀ, for an A and a B with the same number of columns. */
export function crossProducts(
  a: WasmFloat64,
  aRows: number,
  b: WasmFloat64,
  bRows: number,
  columns: number,
  products: WasmFloat64,
): void {
  parallel(
    'denseCrossProducts',
    ...cutIntoTasks(aRows, bRows * columns, 12),
    a,
    aRows,
    b,
    bRows,
    columns,
    products,
  );
}

/** result = A diag(factors) */
export function multiplyColumns(
  matrix: WasmFloat64,
  factors: WasmFloat64,
  result: WasmFloat64,
): void {
  call(
    'denseMultiplyColumns',
    matrix,
    matrix.length / factors.length,
    factors.length,
    factors,
    result,
  );
}

/** Writes the lower triangle of UMUᵀ, for a symmetric M and a U with no empty row. */
export function restrictSymmetric(
  matrix: WasmFloat64,
  { rows, columns, starts, indices, values }: CompressedRows,
  result: WasmFloat64,
): void {
  withWorkspace((workspace) => {
    const scratch = workspace.uninitialised(Float64Array, columns);
    call('denseRestrict', matrix, columns, rows, starts, indices, values, result, scratch);
  });
}

export function transpose(
  matrix: WasmFloat64,
  rows: number,
  columns: number,
  result: WasmFloat64,
): void {
  parallel('denseTranspose', ...cutIntoTasks(rows, columns, 16), matrix, rows, columns, result);
}

/** Writes the sum of squares of each row. */
export function rowSquares(matrix: WasmFloat64, columns: number, squares: WasmFloat64): void {
  const rows = squares.length;
  parallel('denseRowSquares', ...cutIntoTasks(rows, columns), matrix, rows, columns, squares);
}

export function divideRows(matrix: WasmFloat64, columns: number, divisors: WasmFloat64): void {
  const rows = divisors.length;
  parallel('denseDivideRows', ...cutIntoTasks(rows, columns), matrix, rows, columns, divisors);
}

/**
 * Overwrites the lower triangle of a positive semidefinite matrix with its factor for
 * `solveCholesky`. A row that depends on earlier ones gets 0 on the diagonal, and its unknown stays 0.
 */
export function factorCholesky(matrix: WasmFloat64, size: number, stride = size): void {
  for (let from = 0; from < size; from += PANEL) {
    const to = Math.min(size, from + PANEL);
    call('denseFactorPanel', matrix, stride, from, to);
    const tasks = Math.ceil((size - to) / PANEL_ROWS);
    parallel('denseEliminatePanel', tasks, PANEL_ROWS, matrix, size, stride, from, to);
  }
}

/** Solves in place. */
export function solveCholesky(factor: WasmFloat64, size: number, values: WasmFloat64): void {
  call('denseSolve', factor, size, values);
}

/** Writes the Z for which ZZᵀ is the inverse of the matrix that was factored. */
export function invertFactor(factor: WasmFloat64, size: number, result: WasmFloat64): void {
  parallel('denseInvertFactor', size, factor, size, result);
}
