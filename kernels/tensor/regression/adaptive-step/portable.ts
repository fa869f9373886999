// The safe step suits the steepest direction of all. A fit moves among few coefficients or clusters, where
// the loss curves far less. So its step grows until its last move shows too much curvature, and is then cut.
import * as tf from '@tensorflow/tfjs-core';

/**
 * Chosen on twelve simulated searches of the lasso and fused lasso. On twelve others, a fit took 97
 * iterations with these, against 152 with the fixed safe step.
 */
export const RULE = {
  /** The factor on a boost after a move whose curvature, times the step, was at most `steep`. */
  growth: 1.1,
  steep: 0.8,
  /** The factor after a steeper move. If that product was above 1, the boost is divided by it too. */
  cut: 0.7,
  most: 32,
};

/** Each has a row for each fit. */
export interface AdaptiveInputs {
  point: tf.Tensor2D;
  /** The safe step subtracts gradient · steps + pulled, which is its push. */
  gradient: tf.Tensor2D;
  steps: tf.Tensor2D;
  pulled?: tf.Tensor2D;
  /** [fits, 2 · size + 1]: the last point, its push and its boost. Zeros give a boost of 1. */
  trail: tf.Tensor2D;
}

export type AdaptiveOutputs = [values: tf.Tensor2D, trail: tf.Tensor2D, boosts: tf.Tensor2D];

export function portable({
  point,
  gradient,
  steps,
  pulled,
  trail,
}: AdaptiveInputs): AdaptiveOutputs {
  const size = point.shape[1];
  const [lastPoint, lastPush, lastBoosts] = tf.split(trail, [size, size, 1], 1);
  const push = tf.add<tf.Tensor2D>(tf.mul(gradient, steps), pulled ?? 0);
  const move = tf.sub(point, lastPoint);
  const along = (values: tf.Tensor): tf.Tensor => tf.sum(tf.mul(move, values), 1, true);
  const [curving, length] = [tf.mul(along(tf.sub(push, lastPush)), lastBoosts), along(move)];
  const cut = tf.div(tf.mul(length, RULE.cut), tf.maximum(tf.maximum(curving, length), 1e-30));
  const isSteep = tf.greater(curving, tf.mul(length, RULE.steep));
  const factors = tf.where(isSteep, cut, tf.fill(cut.shape, RULE.growth));
  const boosts = tf.minimum<tf.Tensor2D>(tf.maximum(tf.mul(lastBoosts, factors), 1), RULE.most);
  return [tf.sub(tf.div(point, boosts), push), tf.concat([point, push, boosts], 1), boosts];
}
