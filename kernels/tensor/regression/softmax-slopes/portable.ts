import * as tf from '@tensorflow/tfjs-core';

export interface SoftmaxInputs {
  /** [fits, classes · rows], class after class, without the intercepts. */
  predictors: tf.Tensor2D;
  /** [fits, classes] */
  intercepts: tf.Tensor2D;
  /** [classes · rows]: 1 where the row is of that class, and 0 elsewhere. */
  members: tf.Tensor1D;
  /** Like the predictors. */
  weights: tf.Tensor2D;
}

export function portable({
  predictors,
  intercepts,
  members,
  weights,
}: SoftmaxInputs): [tf.Tensor2D] {
  const [fits, classes] = intercepts.shape;
  const whole = tf.add(tf.reshape(predictors, [fits, classes, -1]), tf.expandDims(intercepts, 2));
  const odds = tf.exp(tf.sub(whole, tf.max(whole, 1, true)));
  const probabilities = tf.reshape(tf.div(odds, tf.sum(odds, 1, true)), predictors.shape);
  return [tf.mul(weights, tf.sub(probabilities, members))];
}
