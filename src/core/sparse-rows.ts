// A user's matrix in compressed sparse rows.
import { describeValue, FusefitError, invalidInput } from './errors.js';
import { isNumericArray, type NumericArray } from './vector.js';

/** @inline */
type Numbers = readonly number[] | NumericArray;
/** An array or a typed array, which may hold 64-bit integers as NumPy writes them. */
type WideNumbers = Numbers | readonly bigint[] | BigInt64Array | BigUint64Array;

/**
 * Compressed sparse rows, as in SciPy: row i has the values `data[k]` in the columns `indices[k]`,
 * for k from `indptr[i]` up to `indptr[i + 1]`. Columns may come in any order, repeats are summed,
 * and zeros may be listed. Compressed columns are refused by their length, unless the matrix is
 * square.
 */
export interface SparseRows {
  /** Where each row starts in `indices` and `data`, followed by their length. */
  indptr: WideNumbers;
  /** The column of each value, counted from 0. */
  indices: WideNumbers;
  /** The stored values. Every other entry is 0. */
  data: WideNumbers | readonly boolean[];
  /** The number of rows. */
  rows: number;
  /** The number of columns. */
  columns: number;
}

/** The same, with every index and value checked. */
export interface CheckedRows {
  indptr: Int32Array;
  indices: Int32Array;
  values: Numbers;
}

/** The most rows, columns or entries. Of each, WebAssembly's 4 GiB could not hold twice as many. */
const MOST_SPARSE_COUNT = 2 ** 28;
/**
 * A sparse matrix is made dense only up to this many values: 400 MB, of which solvers make copies.
 */
export const MOST_EXPANDED_VALUES = 5e7;

function listOf(name: string, list: unknown): Numbers {
  if (isNumericArray(list)) return list;
  if (Array.isArray(list)) {
    const converts = (value: unknown): boolean => ['bigint', 'boolean'].includes(typeof value);
    if (!converts(list[0])) return list;
    return list.map((value) => (converts(value) ? Number(value) : value));
  }
  if (ArrayBuffer.isView(list) && 'length' in list) {
    const wide = list as BigInt64Array;
    return new Float64Array(wide.length).map((_, at) => Number(wide[at]));
  }
  throw invalidInput(
    `${name} must be an array or a typed array, but it is ${describeValue(list)}. A sparse matrix is { indptr, indices, data, rows, columns }.`,
  );
}

const asInt32 = (list: Numbers): Int32Array =>
  list instanceof Int32Array ? list : new Int32Array(list);

function checkStarts(name: string, indptr: Numbers, entries: number): void {
  if (indptr[0] !== 0) {
    throw invalidInput(
      `${name}.indptr[0] is ${describeValue(indptr[0])}, but must be 0: positions count from 0.`,
    );
  }
  for (let row = 1; row < indptr.length; row++) {
    if (Number.isInteger(indptr[row]) && indptr[row] >= indptr[row - 1]) continue;
    throw invalidInput(
      `${name}.indptr[${row}] is ${describeValue(indptr[row])}, but must be a whole number no less than the ${indptr[row - 1]} before it.`,
    );
  }
  if (indptr[indptr.length - 1] === entries) return;
  throw invalidInput(
    `${name}.indptr ends at ${indptr[indptr.length - 1]}, but must end at ${entries}, the length of ${name}.data.`,
  );
}

export function checkSparseRows(
  { name, rows, columns }: { name: string; rows: number; columns: number },
  given: Record<string, unknown>,
): CheckedRows {
  // A square CSC matrix would pass every other check, and be read as its transpose.
  if (given.format === 'csc') {
    throw invalidInput(`${name} has the format "csc". Convert it to rows, as with tocsr().`);
  }
  const [indptr, indices, values] = ['indptr', 'indices', 'data'].map((field) =>
    listOf(`${name}.${field}`, given[field]),
  );
  if (indptr.length !== rows + 1) {
    const hint =
      indptr.length === columns + 1
        ? ' If these are compressed columns, convert them to rows.'
        : '';
    throw invalidInput(
      `${name}.indptr has ${indptr.length} values, but needs ${rows + 1}, one more than the rows.${hint}`,
    );
  }
  if (indices.length !== values.length) {
    throw invalidInput(
      `${name}.indices has ${indices.length} values, but needs ${values.length} to match ${name}.data.`,
    );
  }
  if (Math.max(rows, columns, values.length) > MOST_SPARSE_COUNT) {
    throw new FusefitError(
      'TOO_LARGE',
      `${name} is ${rows} × ${columns} with ${values.length} entries, and the limit for each is ${MOST_SPARSE_COUNT}. Leave out some rows or columns.`,
    );
  }
  checkStarts(name, indptr, values.length);
  for (let row = 0; row < rows; row++) {
    for (let at = indptr[row]; at < indptr[row + 1]; at++) {
      const column = indices[at];
      if (!(Number.isInteger(column) && column >= 0 && column < columns)) {
        throw invalidInput(
          `${name}.indices[${at}] (in row ${row}) is ${describeValue(column)}, but must be a column from 0 to ${columns - 1}.`,
        );
      }
      if (Number.isFinite(values[at])) continue;
      throw invalidInput(
        `${name}.data[${at}] (row ${row}, column ${column}, counted from 0) is ${describeValue(values[at])}. Replace it with a finite number, or leave the row out.`,
      );
    }
  }
  return { indptr: asInt32(indptr), indices: asInt32(indices), values };
}
