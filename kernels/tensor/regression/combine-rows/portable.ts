import * as tf from '@tensorflow/tfjs-core';

export interface CombineInputs {
  /** [batch, rows] */
  factors: tf.Tensor2D;
  /** [rows, length] */
  matrix: tf.Tensor2D;
}

export function portable({ factors, matrix }: CombineInputs): [tf.Tensor2D] {
  return [tf.matMul(factors, matrix)];
}
