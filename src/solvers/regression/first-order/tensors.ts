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

export function uploadRows(rows: ArrayLike<number>[], scope: Scope, factor = 1): tf.Tensor2D {
  const width = rows[0].length;
  const fill = (values: Float32Array): void =>
    rows.forEach((row, index) => {
      for (let at = 0; at < width; at++) {
        values[index * width + at] = Math.max(
          Math.min(factor * row[at], LARGEST_VALUE),
          -LARGEST_VALUE,
        );
      }
    });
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
  return uploadRows(
    values.map((value) => [value]),
    scope,
  );
}

export function uploadVector(vector: ArrayLike<number>, scope: Scope): tf.Tensor1D {
  const fill = (values: Float32Array): void => {
    for (let at = 0; at < values.length; at++) values[at] = Math.min(vector[at], LARGEST_VALUE);
  };
  return scope.own(upload<tf.Rank.R1>([vector.length], fill));
}

function uploadEntries(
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
