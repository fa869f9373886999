import * as tf from '@tensorflow/tfjs-core';

export interface DistanceInputs {
  from: tf.Tensor2D;
  to: tf.Tensor2D;
}

export function portable({ from, to }: DistanceInputs): [tf.Tensor1D] {
  return [tf.sum(tf.squaredDifference(from, to), 1)];
}
