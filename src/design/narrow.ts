// Some of the columns of a sparse X, at the cost of its entries: memory that stays 0 is never touched.
import type { MatrixView } from '../core/matrix.js';
import type { CheckedRows } from '../core/sparse-rows.js';

/**
 * The columns that have an entry, in ascending order. Empty columns are added to make up `least`.
 */
export function usedColumns({ columns }: MatrixView, given: CheckedRows, least: number): number[] {
  const isUsed = new Uint8Array(columns);
  const used: number[] = [];
  const use = (column: number): void => {
    if (!isUsed[column]) used.push(column);
    isUsed[column] = 1;
  };
  for (let at = 0; at < given.indices.length; at++) use(given.indices[at]);
  for (let column = 0; used.length < least; column++) use(column);
  return Array.from(Int32Array.from(used).sort());
}

export function narrowRows(view: MatrixView, given: CheckedRows, columns: number[]): MatrixView {
  // Positions count from 1, so that 0 marks a column that is left out.
  const places = new Int32Array(view.columns);
  columns.forEach((column, place) => (places[column] = place + 1));
  const indptr = new Int32Array(view.rows + 1);
  const indices = new Int32Array(given.indices.length);
  const values = new Float64Array(indices.length);
  let count = 0;
  for (let row = 0; row < view.rows; indptr[++row] = count) {
    for (let at = given.indptr[row]; at < given.indptr[row + 1]; at++) {
      if (places[given.indices[at]] === 0) continue;
      indices[count] = places[given.indices[at]] - 1;
      values[count++] = given.values[at];
    }
  }
  const source = { indptr, indices: indices.subarray(0, count), values: values.subarray(0, count) };
  return { ...view, columns: columns.length, source };
}
