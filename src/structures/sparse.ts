import type { CompressedRows } from '../../kernels/host/linear-algebra/dense/index.js';
import type { Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { FusefitError } from '../core/errors.js';
import type { SparseMatrix } from './types.js';

/**
 * A larger matrix is refused: this is 3 GiB of indices and values, of the 4 that WebAssembly can
 * address.
 */
const MAXIMUM_ENTRIES = 2 ** 28;

/** A matrix whose arrays are yet to be filled. */
export function allocateSparse(rows: number, columns: number, entries: number): SparseMatrix {
  if (entries > MAXIMUM_ENTRIES) {
    throw new FusefitError(
      'TOO_LARGE',
      `The structure has ${entries} non-zero entries, and the limit is ${MAXIMUM_ENTRIES}. Use one with fewer rows, such as a graph of near neighbours.`,
    );
  }
  return {
    rows,
    columns,
    starts: new Int32Array(rows + 1),
    indices: new Int32Array(entries),
    values: new Float64Array(entries),
  };
}

/** Writes Dx into `product`, and returns it. */
export function multiply<Product extends Float64Array = Float64Array>(
  { rows, starts, indices, values }: SparseMatrix,
  x: ArrayLike<number>,
  product = new Float64Array(rows) as Float64Array as Product,
): Product {
  for (let row = 0; row < rows; row++) {
    let sum = 0;
    for (let at = starts[row]; at < starts[row + 1]; at++) sum += values[at] * x[indices[at]];
    product[row] = sum;
  }
  return product;
}

/** Writes Dᵀu into `product`, and returns it. */
export function multiplyTransposed<Product extends Float64Array = Float64Array>(
  { rows, columns, starts, indices, values }: SparseMatrix,
  u: ArrayLike<number>,
  product = new Float64Array(columns) as Float64Array as Product,
): Product {
  product.fill(0);
  for (let row = 0; row < rows; row++) {
    for (let at = starts[row]; at < starts[row + 1]; at++) {
      product[indices[at]] += values[at] * u[row];
    }
  }
  return product;
}

/** product += Dᵀ diag(weights) Dx, for one weight or one a row. */
export function addNormalProduct(
  { rows, starts, indices, values }: SparseMatrix,
  weights: number | Float64Array,
  x: Float64Array,
  product: Float64Array,
): void {
  for (let row = 0; row < rows; row++) {
    const end = starts[row + 1];
    let sum = 0;
    for (let at = starts[row]; at < end; at++) sum += values[at] * x[indices[at]];
    sum *= typeof weights === 'number' ? weights : weights[row];
    for (let at = starts[row]; at < end; at++) product[indices[at]] += sum * values[at];
  }
}

/** diag(weights) D, without the rows that are then empty. */
export function weightRows(matrix: SparseMatrix, weights?: Float64Array): SparseMatrix {
  const { rows, columns, starts, indices, values } = matrix;
  const weighted = allocateSparse(rows, columns, starts[rows]);
  let kept = 0;
  let entries = 0;
  for (let row = 0; row < rows; row++) {
    const weight = weights ? weights[row] : 1;
    if (weight === 0 || starts[row] === starts[row + 1]) continue;
    for (let at = starts[row]; at < starts[row + 1]; at++) {
      weighted.indices[entries] = indices[at];
      weighted.values[entries++] = weight * values[at];
    }
    weighted.starts[++kept] = entries;
  }
  return {
    rows: kept,
    columns,
    starts: weighted.starts.subarray(0, kept + 1),
    indices: weighted.indices.subarray(0, entries),
    values: weighted.values.subarray(0, entries),
  };
}

export function transposed({ rows, columns, starts, indices, values }: SparseMatrix): SparseMatrix {
  const result = allocateSparse(columns, rows, starts[rows]);
  for (let at = 0; at < starts[rows]; at++) result.starts[indices[at] + 1]++;
  for (let row = 0; row < columns; row++) result.starts[row + 1] += result.starts[row];
  const next = result.starts.slice();
  for (let row = 0; row < rows; row++) {
    for (let at = starts[row]; at < starts[row + 1]; at++) {
      const to = next[indices[at]]++;
      [result.indices[to], result.values[to]] = [row, values[at]];
    }
  }
  return result;
}

export function identityMatrix(size: number): SparseMatrix {
  const starts = Int32Array.from({ length: size + 1 }, (_, row) => row);
  const values = new Float64Array(size).fill(1);
  return { rows: size, columns: size, starts, indices: starts.subarray(0, size), values };
}

export function stackRows(top: SparseMatrix, bottom: SparseMatrix): SparseMatrix {
  const offset = top.values.length;
  const stacked = allocateSparse(
    top.rows + bottom.rows,
    top.columns,
    offset + bottom.values.length,
  );
  stacked.starts.set(top.starts);
  stacked.starts.set(
    bottom.starts.map((start) => start + offset),
    top.rows,
  );
  for (const name of ['indices', 'values'] as const) {
    stacked[name].set(top[name]);
    stacked[name].set(bottom[name], offset);
  }
  return stacked;
}

/** Whether every row is a multiple of one coefficient or of a difference of two, however it was given. */
export function isGraph({ rows, starts, values }: SparseMatrix): boolean {
  for (let row = 0; row < rows; row++) {
    const [at, entries] = [starts[row], starts[row + 1] - starts[row]];
    if (entries !== 1 && (entries !== 2 || values[at] !== -values[at + 1])) return false;
  }
  return true;
}

/** |D|, entry by entry. */
export function magnitudes(matrix: SparseMatrix): SparseMatrix {
  return { ...matrix, values: matrix.values.map(Math.abs) };
}

/** A row of ones over each group's members, which must ascend. */
export function groupRows(groups: readonly (readonly number[])[], columns: number): SparseMatrix {
  const matrix = allocateSparse(
    groups.length,
    columns,
    groups.reduce((sum, { length }) => sum + length, 0),
  );
  matrix.values.fill(1);
  groups.forEach((members, row) => {
    matrix.indices.set(members, matrix.starts[row]);
    matrix.starts[row + 1] = matrix.starts[row] + members.length;
  });
  return matrix;
}

/** From a function that gives every entry. */
export function denseRows(
  rows: number,
  columns: number,
  entry: (row: number, column: number) => number,
): SparseMatrix {
  const { starts, indices, values } = allocateSparse(rows, columns, rows * columns);
  let at = 0;
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      values[at] = entry(row, column);
      if (values[at] !== 0) indices[at++] = column;
    }
    starts[row + 1] = at;
  }
  return {
    rows,
    columns,
    starts,
    indices: indices.subarray(0, at),
    values: values.subarray(0, at),
  };
}

export function inWorkspace(matrix: SparseMatrix, workspace: Workspace): CompressedRows {
  const [starts, indices] = [workspace.int32(matrix.starts), workspace.int32(matrix.indices)];
  return { ...matrix, starts, indices, values: workspace.float64(matrix.values) };
}
