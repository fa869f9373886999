// Small tensors of a first-order method, made from host values.
import * as tf from '@tensorflow/tfjs-core';
import type { SparseTensors } from '../../../../kernels/tensor/regression/sparse-rows/index.js';
import { upload } from '../../../../kernels/runtime/transfer.js';
import type { Scope } from '../../../core/run.js';
import type { SparseMatrix } from '../../../structures/index.js';

/**
 * Values are capped here: far above the tensors' units, and 1e8 below float32's limit, so that sums
 * stay finite.
 */
export const LARGEST_VALUE = 1e30;

export function uploadRows(rows: ArrayLike<number>[], scope: Scope): tf.Tensor2D {
  const width = rows[0].length;
  const fill = (values: Float32Array): void =>
    rows.forEach((row, at) => values.set(row, at * width));
  return scope.own(upload<tf.Rank.R2>([rows.length, width], fill));
}

/** [fits, 1] */
export function uploadPerFit(values: number[], scope: Scope): tf.Tensor2D {
  return uploadRows(
    values.map((value) => [Math.min(value, LARGEST_VALUE)]),
    scope,
  );
}

export function uploadVector(vector: ArrayLike<number>, scope: Scope): tf.Tensor1D {
  return scope.own(upload<tf.Rank.R1>([vector.length], (values) => values.set(vector)));
}

type Entry = [row: number, column: number, value: number];

function uploadEntries(entries: Entry[], rows: number, scope: Scope): SparseTensors {
  const starts = new Int32Array(rows + 1);
  for (const [row] of entries) starts[row + 1]++;
  for (let row = 0; row < rows; row++) starts[row + 1] += starts[row];
  return {
    starts: scope.own(tf.tensor1d(starts, 'int32')),
    entryRows: scope.own(
      tf.tensor2d(
        Int32Array.from(entries, ([row]) => row),
        [entries.length, 1],
        'int32',
      ),
    ),
    entryColumns: scope.own(
      tf.tensor1d(
        Int32Array.from(entries, ([, column]) => column),
        'int32',
      ),
    ),
    values: uploadVector(
      entries.map(([, , value]) => value),
      scope,
    ),
  };
}

/** A matrix and its transpose, for `multiplySparseRows`. */
export function uploadSparse(
  { rows, columns, starts, indices, values }: SparseMatrix,
  scope: Scope,
): { matrix: SparseTensors; transposed: SparseTensors } {
  const entries: Entry[] = [];
  for (let row = 0; row < rows; row++) {
    for (let at = starts[row]; at < starts[row + 1]; at++)
      entries.push([row, indices[at], values[at]]);
  }
  const flipped = entries.map(([row, column, value]): Entry => [column, row, value]);
  return {
    matrix: uploadEntries(entries, rows, scope),
    transposed: uploadEntries(
      flipped.sort(([a], [b]) => a - b),
      columns,
      scope,
    ),
  };
}
