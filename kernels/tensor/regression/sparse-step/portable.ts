import * as tf from '@tensorflow/tfjs-core';
import { descend, shrink } from '../gradient-steps/index.js';
import type { ShrinkInputs } from '../gradient-steps/portable.js';
import { multiplySparseRows } from '../sparse-rows/index.js';
import type { SparseInputs } from '../sparse-rows/portable.js';

export interface StepInputs extends SparseInputs, Omit<ShrinkInputs, 'values'> {
  /** [fits, rows of M] */
  point: tf.Tensor2D;
}

export interface StepAttributes {
  isDual: boolean;
}

export function portable(
  { point, thresholds, factors, ...sparse }: StepInputs,
  { isDual }: StepAttributes,
): [tf.Tensor2D] {
  const less = (from: tf.Tensor2D, gradient: tf.Tensor2D, times: number): tf.Tensor2D =>
    descend({ point: from, gradient, steps: tf.fill(thresholds.shape, times) }, {})[0];
  const values = less(point, multiplySparseRows(sparse, {})[0], isDual ? -1 : 1);
  const [shrunk] = shrink({ values, thresholds, factors }, {});
  return [isDual ? less(values, shrunk, 1) : shrunk];
}
