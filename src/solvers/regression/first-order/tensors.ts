// Small tensors of a first-order method, made from host values.
import * as tf from '@tensorflow/tfjs-core';
import type { SparseTensors } from '../../../../kernels/tensor/regression/sparse-rows/index.js';
import { upload } from '../../../../kernels/runtime/transfer.js';
import type { Scope } from '../../../core/run.js';
import type { SparseMatrix } from '../../../structures/index.js';
import { transposed } from '../../../structures/sparse.js';

/**
 * Values are capped here: far above the tensors' units, and 1e8 below float32's limit, so that sums
 * stay finite.
 */
const LARGEST_VALUE = 1e30;

const capped = (value: number): number =>
  value > LARGEST_VALUE ? LARGEST_VALUE : value < -LARGEST_VALUE ? -LARGEST_VALUE : value;

function writeRow(row: Float64Array, factor: number, target: Float32Array): void {
  for (let at = 0; at < row.length; at++) target[at] = capped(factor * row[at]);
}

export function uploadRows(rows: Float64Array[], scope: Scope, factor = 1): tf.Tensor2D {
  const width = rows[0].length;
  const fill = (values: Float32Array): void =>
    rows.forEach((row, index) => writeRow(row, factor, values.subarray(index * width)));
  return scope.own(upload<tf.Rank.R2>([rows.length, width], fill));
}

/** Copies the same rows of each matrix, on the device. */
export function takeRows(matrices: tf.Tensor2D[], rows: number[], scope: Scope): tf.Tensor2D[] {
  return scope.own(
    tf.tidy(() => {
      const indices = tf.tensor1d(rows, 'int32');
      return matrices.map((matrix) => tf.gather(matrix, indices));
    }),
  );
}

/** [fits, 1] */
export function uploadPerFit(values: number[], scope: Scope): tf.Tensor2D {
  const fill = (target: Float32Array): void => writeRow(Float64Array.from(values), 1, target);
  return scope.own(upload<tf.Rank.R2>([values.length, 1], fill));
}

export function uploadVector(vector: Float64Array, scope: Scope): tf.Tensor1D {
  return scope.own(upload<tf.Rank.R1>([vector.length], (target) => writeRow(vector, 1, target)));
}

export function uploadEntries(
  { rows, starts, indices, values }: SparseMatrix,
  scope: Scope,
): SparseTensors {
  const count = starts[rows];
  const entryRows = new Int32Array(count);
  for (let row = 0; row < rows; row++) entryRows.fill(row, starts[row], starts[row + 1]);
  return {
    starts: scope.own(tf.tensor1d(starts.slice(0, rows + 1), 'int32')),
    entryRows: scope.own(tf.tensor2d(entryRows, [count, 1], 'int32')),
    entryColumns: scope.own(tf.tensor1d(indices.slice(0, count), 'int32')),
    values: uploadVector(values.subarray(0, count), scope),
  };
}

/** A matrix and its transpose, for `multiplySparseRows`. */
export function uploadSparse(
  matrix: SparseMatrix,
  scope: Scope,
): { matrix: SparseTensors; transposed: SparseTensors } {
  return {
    matrix: uploadEntries(matrix, scope),
    transposed: uploadEntries(transposed(matrix), scope),
  };
}

/** The same values in rows of this width. On wasm a reshape copies them, so none is made without need. */
export function withWidth(values: tf.Tensor2D, width: number): tf.Tensor2D {
  return values.shape[1] === width ? values : tf.reshape(values, [values.size / width, width]);
}
