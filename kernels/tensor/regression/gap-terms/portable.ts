// src/solvers/regression/first-order/duality-gap.ts says what each term is for.
import * as tf from '@tensorflow/tfjs-core';
import { reduceRows } from '../reduce-rows/index.js';

/** Half of float32's spacing, relative to a value. */
export const ROUNDING = 2 ** -24;
/** Stands in for a weight of 0, whose slope is 0 too. */
export const SMALLEST_WEIGHT = 1e-30;

export const GAP_TERMS = [
  'largestResidual',
  'largestRounding',
  'weightedResiduals',
  'squaredResiduals',
  'squaredRounding',
  'penalty',
  'squares',
  'interceptSlope',
  'squaredSlopes',
  'slack',
] as const;

/** Each matrix has a row for each fit. */
export interface GapInputs {
  result: tf.Tensor2D;
  /** The penalty's subgradient at `result` is descended − unclipped, and the residual is descendedAgain − descended. */
  descended: tf.Tensor2D;
  unclipped: tf.Tensor2D;
  descendedAgain: tf.Tensor2D;
  /** The part of a gradient step from `result` that is due to the penalty's squared terms. */
  pulled?: tf.Tensor2D;
  /** See `Proxed` for `errors` and `slack`. */
  errors?: tf.Tensor2D;
  slack?: tf.Tensor2D;
  /** The loss's weighted slopes at `result`. */
  slopes: tf.Tensor2D;
  weights: tf.Tensor2D;
  /** 1/cⱼ. Without them, `largestResidual` and `largestRounding` are 0. */
  reciprocals?: tf.Tensor1D;
}

export function portable(step: GapInputs): [tf.Tensor2D] {
  const { result, descended, errors, pulled, slopes, unclipped, reciprocals = 0 } = step;
  const largest = (values: tf.Tensor2D): tf.Tensor2D =>
    reduceRows({ values }, { isMaximum: true })[0];
  const dot = (left: tf.Tensor, right: tf.Tensor): tf.Tensor2D =>
    reduceRows({ values: tf.mul<tf.Tensor2D>(left, right) }, {})[0];
  // An iteration stalled by rounding has identical steps, so the rounding error is added to the
  // residual.
  const rounding = tf.mul(tf.abs(descended), ROUNDING);
  const doubt = errors ? tf.add(rounding, largest(errors)) : rounding;
  const residuals = tf.add(tf.abs(tf.sub(step.descendedAgain, descended)), doubt);
  const none = tf.zeros<tf.Rank.R2>([result.shape[0], 1]);
  const terms: Record<(typeof GAP_TERMS)[number], tf.Tensor2D> = {
    largestResidual: largest(tf.mul(residuals, reciprocals)),
    largestRounding: largest(tf.mul(rounding, reciprocals)),
    weightedResiduals: dot(residuals, tf.abs(result)),
    squaredResiduals: dot(residuals, residuals),
    squaredRounding: dot(rounding, rounding),
    penalty: dot(tf.sub(descended, unclipped), result),
    squares: pulled ? dot(pulled, result) : none,
    interceptSlope: reduceRows({ values: slopes }, {})[0],
    squaredSlopes: dot(slopes, tf.div(slopes, tf.add(step.weights, SMALLEST_WEIGHT))),
    slack: step.slack ?? none,
  };
  const columns = GAP_TERMS.map((name) => terms[name]);
  return [tf.concat(columns, 1)];
}
