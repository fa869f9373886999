// A matrix has a row for each fit of the batch, and a [fits, 1] tensor one value for each.
import * as tf from '@tensorflow/tfjs-core';

export interface SlopeInputs {
  /** [fits, rows], without the intercepts. */
  predictors: tf.Tensor2D;
  /** [fits, 1] */
  intercepts: tf.Tensor2D;
  /** [rows] */
  y: tf.Tensor1D;
  /** [fits, rows] */
  weights: tf.Tensor2D;
}

export interface SlopeAttributes {
  /**
   * The loss's slope for one row, in JavaScript, on tensors and in a shader. See `Loss` in
   * src/losses.
   */
  loss: {
    residual(y: number, predictor: number): number;
    slopeOnTensors(y: tf.Tensor, predictors: tf.Tensor): tf.Tensor;
    slopeInShader: string;
    isQuadratic?: boolean;
  };
  /** 1 / (the weights' total · the loss's largest curvature), or 0 to leave the intercepts alone. */
  interceptStep: number;
}

export function lossSlopes(
  { predictors, intercepts, y, weights }: SlopeInputs,
  { loss, interceptStep }: SlopeAttributes,
): [tf.Tensor2D, tf.Tensor2D] {
  const slopesAt = (offsets: tf.Tensor2D): tf.Tensor2D =>
    tf.mul(weights, loss.slopeOnTensors(y, tf.add(predictors, offsets)));
  const moved: tf.Tensor2D = tf.sub(
    intercepts,
    tf.mul(tf.sum(slopesAt(intercepts), 1, true), interceptStep),
  );
  return [slopesAt(moved), moved];
}

export interface DescendInputs {
  point: tf.Tensor2D;
  gradient: tf.Tensor2D;
  /** [fits, 1] */
  steps: tf.Tensor2D;
}

export function descend({ point, gradient, steps }: DescendInputs): [tf.Tensor2D] {
  return [tf.sub(point, tf.mul(gradient, steps))];
}

export interface ShrinkInputs {
  values: tf.Tensor2D;
  /** [fits, 1] */
  thresholds: tf.Tensor2D;
  /** One for each column. */
  factors: tf.Tensor1D;
}

export function shrink({ values, thresholds, factors }: ShrinkInputs): [tf.Tensor2D] {
  const bounds = tf.mul(thresholds, factors);
  return [tf.sub(values, tf.minimum(tf.maximum(values, tf.neg(bounds)), bounds))];
}

export interface AccelerateInputs {
  next: tf.Tensor2D;
  previous: tf.Tensor2D;
  /** Where the step that led to `next` was taken from. */
  point: tf.Tensor2D;
  /** [fits, 1]: iterations since the last restart. */
  ages: tf.Tensor2D;
}

export function accelerate({
  next,
  previous,
  point,
  ages,
}: AccelerateInputs): [tf.Tensor2D, tf.Tensor2D] {
  const move = tf.sub(next, previous);
  const agreement = tf.sum(tf.mul(tf.sub(next, point), move), 1, true);
  const aged: tf.Tensor2D = tf.mul(tf.add(ages, 1), tf.step(agreement));
  return [tf.add(next, tf.mul(move, tf.div(aged, tf.add(aged, 3)))), aged];
}
