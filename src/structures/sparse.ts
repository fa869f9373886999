import { FusefitError } from '../core/errors.js';
import type { SparseMatrix } from './types.js';

/** About 3 GB of indices and values, near all that WebAssembly can address. */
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
export function multiply(
  { rows, starts, indices, values }: SparseMatrix,
  x: ArrayLike<number>,
  product: Float64Array = new Float64Array(rows),
): Float64Array {
  for (let row = 0; row < rows; row++) {
    let sum = 0;
    for (let at = starts[row]; at < starts[row + 1]; at++) sum += values[at] * x[indices[at]];
    product[row] = sum;
  }
  return product;
}

/** Writes Dᵀu into `product`, and returns it. */
export function multiplyTransposed(
  { rows, columns, starts, indices, values }: SparseMatrix,
  u: ArrayLike<number>,
  product: Float64Array = new Float64Array(columns),
): Float64Array {
  product.fill(0);
  for (let row = 0; row < rows; row++) {
    for (let at = starts[row]; at < starts[row + 1]; at++) {
      product[indices[at]] += values[at] * u[row];
    }
  }
  return product;
}
