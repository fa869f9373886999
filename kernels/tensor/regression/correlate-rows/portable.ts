import * as tf from '@tensorflow/tfjs-core';

export interface CorrelateInputs {
  /** [batch, length] */
  vectors: tf.Tensor2D;
  /** [rows, length] */
  matrix: tf.Tensor2D;
}

export function portable({ vectors, matrix }: CorrelateInputs): [tf.Tensor2D] {
  return [tf.matMul(vectors, matrix, false, true)];
}
