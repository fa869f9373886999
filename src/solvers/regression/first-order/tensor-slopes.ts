// From a batch's predictors to the slopes of its loss, for each form that a loss can have.
import * as tf from '@tensorflow/tfjs-core';
import { lossSlopes } from '../../../../kernels/tensor/regression/gradient-steps/index.js';
import type { SlopeAttributes } from '../../../../kernels/tensor/regression/gradient-steps/portable.js';
import { reduceRows } from '../../../../kernels/tensor/regression/reduce-rows/index.js';
import { softmaxSlopes } from '../../../../kernels/tensor/regression/softmax-slopes/index.js';
import type { Scope } from '../../../core/run.js';
import { sumOver, tabulate } from '../../../core/vector.js';
import type { Loss } from '../../../losses/index.js';
import { uploadVector, withWidth } from './tensors.js';

/**
 * One step changes a class's odds by at most this factor, since rounding can make its predicted
 * share 0.
 */
const LARGEST_RESCALING = 1000;

/** Call these inside `tf.tidy`. */
export interface BatchSlopes {
  /** Moves the intercepts, [fits, outputs], towards their best. Gives the weighted slopes there, and those intercepts. */
  at(predictors: tf.Tensor2D, intercepts: tf.Tensor2D): tf.Tensor2D[];
  /**
   * [fits, 1]: the sum of the absolute slopes of the intercepts, for a loss in which the signed
   * slopes cancel.
   */
  imbalance?(slopes: tf.Tensor2D): tf.Tensor2D;
}

/** Uploads each vector that follows from a problem's weights, as a row for each of its fits. */
export type PerFit = (valuesOf: (weights: Float64Array) => Float64Array[]) => tf.Tensor2D[];

/** The `weights` are [fits, outputs · rows], with a mean of 1. */
export type TensorSlopes = (weights: tf.Tensor2D, perFit: PerFit) => BatchSlopes;

/** For a sum over rows. Each output is one more row of the batch, with the same y. */
export function rowSlopes(y: tf.Tensor1D, attributes: SlopeAttributes): TensorSlopes {
  return (weights) => ({
    at(predictors, intercepts) {
      const stacked = {
        predictors: withWidth(predictors, y.size),
        weights: withWidth(weights, y.size),
        intercepts: withWidth(intercepts, 1),
      };
      const [slopes, moved] = lossSlopes({ ...stacked, y }, attributes);
      return [withWidth(slopes, predictors.shape[1]), withWidth(moved, intercepts.shape[1])];
    },
  });
}

/** An intercept moves by iterative scaling, which is as quick for a rare class as for a common one. */
export function classSlopes(
  { y, outputs }: Loss,
  hasIntercept: boolean,
  scope: Scope,
): TensorSlopes {
  const rows = y.length;
  const isMember = (label: number, row: number): number => Number(y[row] === label);
  const members = uploadVector(
    tabulate(outputs * rows, (at) => isMember(Math.floor(at / rows), at % rows)),
    scope,
  );
  const byClass = (slopes: tf.Tensor2D): tf.Tensor2D =>
    withWidth(reduceRows({ values: withWidth(slopes, rows) }, {})[0], outputs);

  return (weights, perFit) => {
    const slopesAt = (predictors: tf.Tensor2D, intercepts: tf.Tensor2D): tf.Tensor2D =>
      softmaxSlopes({ predictors, intercepts, members, weights }, {})[0];
    if (!hasIntercept) return { at: (own, zeros) => [slopesAt(own, zeros), tf.clone(zeros)] };
    const [observed] = perFit((own) => [
      tabulate(outputs, (label) => sumOver(rows, (row) => own[row] * isMember(label, row))),
    ]);
    return {
      at(predictors, intercepts) {
        const ratios = tf.add(tf.div(byClass(slopesAt(predictors, intercepts)), observed), 1);
        const steps = tf.log(tf.maximum(ratios, 1 / LARGEST_RESCALING));
        const moved = tf.sub<tf.Tensor2D>(intercepts, steps);
        return [slopesAt(predictors, moved), moved];
      },
      imbalance: (slopes) => reduceRows({ values: tf.abs(byClass(slopes)) }, {})[0],
    };
  };
}
