import * as tf from '@tensorflow/tfjs-core';

/** Entries in the order of their rows. All but `values` are int32. */
export interface SparseTensors {
  /** [rows + 1]: where each row's entries start. */
  starts: tf.Tensor1D;
  /** [entries, 1] */
  entryRows: tf.Tensor2D;
  entryColumns: tf.Tensor1D;
  values: tf.Tensor1D;
}

export interface SparseInputs extends SparseTensors {
  /** [fits, columns] */
  vectors: tf.Tensor2D;
}

export function portable({
  vectors,
  starts,
  entryRows,
  entryColumns,
  values,
}: SparseInputs): [tf.Tensor2D] {
  const terms = tf.transpose(tf.mul(tf.gather(vectors, entryColumns, 1), values));
  const sums = tf.scatterND(entryRows, terms, [starts.size - 1, vectors.shape[0]]);
  return [tf.transpose(sums) as tf.Tensor2D];
}
