import { describeValue, invalidInput } from './errors.js';
import { type CheckedRows, checkSparseRows, type SparseRows } from './sparse-rows.js';
import type { Tensor } from './tensor.js';
import { isNumericArray, isTensor, type NumericArray, readTensor } from './vector.js';

/** @inline */
type Numbers = readonly number[] | NumericArray;

/**
 * An array of rows, one flat array in row-major order, compressed sparse rows, or a tensor with two
 * dimensions. A regression copies a dense X once: as int8 from an `Int8Array`, as float32 from
 * another 8-bit, 16-bit or float32 array, and otherwise as float64.
 */
export type Matrix =
  readonly Numbers[] | { data: Numbers; rows: number; columns: number } | SparseRows | Tensor;

/** A user's matrix, not copied. Its shape has been checked; its values are checked as they are read. */
export interface MatrixView {
  /** What messages call it. */
  name: string;
  rows: number;
  columns: number;
  /** The user's own rows, their flat array, or their sparse rows, which are checked already. */
  source: { rows: readonly Numbers[] } | { data: Numbers } | CheckedRows;
}

export const isList = (value: unknown): value is Numbers =>
  Array.isArray(value) || isNumericArray(value);

function viewRows(name: string, rows: readonly Numbers[]): MatrixView {
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index];
    if (!isList(row)) {
      throw invalidInput(
        `${name}[${index}] is ${describeValue(row)}, but must be a row of numbers. Write a single column as [[1], [2]] and a single row as [[1, 2]].`,
      );
    }
    if (row.length !== rows[0].length) {
      throw invalidInput(
        `${name}[${index}] has ${row.length} values, but ${name}[0] has ${rows[0].length}. Give every row the same length.`,
      );
    }
  }
  return { name, rows: rows.length, columns: rows[0]?.length ?? 0, source: { rows } };
}

function viewTensor(name: string, { shape }: Tensor, data: NumericArray): MatrixView {
  if (shape.length !== 2) {
    throw invalidInput(
      `${name} is a tensor of shape [${shape.join(', ')}]. Pass one with two dimensions.`,
    );
  }
  return { name, rows: shape[0], columns: shape[1], source: { data } };
}

function tensorValuesNow(name: string, tensor: Tensor): NumericArray {
  try {
    return tensor.dataSync();
  } catch (cause) {
    throw invalidInput(
      `${name} is a tensor that is disposed, or that its backend cannot read synchronously. Pass "await ${name}.array()" instead.`,
      { cause },
    );
  }
}

/** Checks a matrix's shape. Prefer `readMatrix`, since WebGPU cannot read a tensor synchronously. */
export function viewMatrix(name: string, matrix: unknown): MatrixView {
  if (Array.isArray(matrix)) return viewRows(name, matrix);
  if (isTensor(matrix)) return viewTensor(name, matrix, tensorValuesNow(name, matrix));

  const fields = (matrix ?? {}) as Record<string, unknown>;
  const { data, rows, columns, indptr, indices } = fields;
  if (!isList(data) && indptr === undefined) {
    throw invalidInput(
      `${name} must be an array of rows, { data, rows, columns }, { indptr, indices, data, rows, columns } or a tensor, but it is ${describeValue(matrix)}.`,
    );
  }
  const count = (field: string, value: unknown): number => {
    if (Number.isInteger(value) && (value as number) >= 0) return value as number;
    throw invalidInput(
      `${name}.${field} must be a whole number, but it is ${describeValue(value)}.`,
    );
  };
  const view = { name, rows: count('rows', rows), columns: count('columns', columns) };
  if (indptr !== undefined || !isList(data)) {
    return { ...view, source: checkSparseRows(view, fields) };
  }
  if (data.length !== view.rows * view.columns) {
    const hint = indices === undefined ? '' : ` If it is sparse, it lacks ${name}.indptr.`;
    throw invalidInput(
      `${name}.data has ${data.length} values, but needs ${view.rows * view.columns} for ${rows} rows of ${columns} columns.${hint}`,
    );
  }
  return { ...view, source: { data } };
}

export async function readMatrix(name: string, matrix: unknown): Promise<MatrixView> {
  if (!isTensor(matrix)) return viewMatrix(name, matrix);
  return viewTensor(name, matrix, await readTensor(name, matrix));
}

/** Checks that a row holds finite numbers only, and writes it into `target` from `offset`. */
export function copyRow(
  { name, columns, source }: MatrixView,
  row: number,
  target: NumericArray,
  offset = 0,
): void {
  if ('indptr' in source) {
    target.fill(0, offset, offset + columns);
    for (let at = source.indptr[row]; at < source.indptr[row + 1]; at++)
      target[offset + source.indices[at]] += source.values[at];
    return;
  }
  const [values, start] = 'data' in source ? [source.data, row * columns] : [source.rows[row], 0];
  for (let column = 0; column < columns; column++) {
    const value = values[start + column];
    if (!Number.isFinite(value)) {
      throw invalidInput(
        `${name}[${row}][${column}] (row ${row}, column ${column}, counted from 0) is ${describeValue(value)}. Replace it with a finite number, or leave the row out.`,
      );
    }
    target[offset + column] = value;
  }
}

/** Each row's product with a vector. */
export function multiplyRows(view: MatrixView, vector: Float64Array): Float64Array {
  const { rows, columns, source } = view;
  if ('indptr' in source) {
    const { indptr, indices, values } = source;
    return new Float64Array(rows).map((_, row) => {
      let sum = 0;
      for (let at = indptr[row]; at < indptr[row + 1]; at++)
        sum += values[at] * vector[indices[at]];
      return sum;
    });
  }
  const values = new Float64Array(columns);
  return new Float64Array(rows).map((_, row) => {
    copyRow(view, row, values);
    let sum = 0;
    for (let column = 0; column < columns; column++) sum += values[column] * vector[column];
    return sum;
  });
}
