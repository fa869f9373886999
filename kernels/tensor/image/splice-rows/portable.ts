// Neighbouring tiles share 2·margin rows: each owns the half nearer to itself.
import * as tf from '@tensorflow/tfjs-core';

/** Matrices, or stacks of matrices, of one width. */
export interface SpliceInputs {
  above?: tf.Tensor;
  /** A kernel may overwrite and return this tensor. */
  tile: tf.Tensor;
  below?: tf.Tensor;
}

export interface SpliceAttributes {
  margin: number;
}

export interface RowRun {
  source: tf.Tensor;
  start: number;
  count: number;
}

export function rowCount(tensor: tf.Tensor): number {
  return tensor.shape[tensor.rank - 2];
}

/** Where the rows of the result come from, in order. */
export function rowRuns({ above, tile, below }: SpliceInputs, margin: number): RowRun[] {
  const start = above ? margin : 0;
  const runs = [{ source: tile, start, count: rowCount(tile) - start - (below ? margin : 0) }];
  if (above) runs.unshift({ source: above, start: rowCount(above) - 2 * margin, count: margin });
  if (below) runs.push({ source: below, start: margin, count: margin });
  return runs;
}

export function portable(inputs: SpliceInputs, { margin }: SpliceAttributes): [tf.Tensor] {
  const { rank } = inputs.tile;
  const parts = rowRuns(inputs, margin).map(({ source, start, count }) =>
    tf.slice(source, [0, start, 0].slice(-rank), [-1, count, -1].slice(-rank)),
  );
  return [tf.concat(parts, rank - 2)];
}
