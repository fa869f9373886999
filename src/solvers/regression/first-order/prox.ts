// What a first-order method asks of a penalty.
import type * as tf from '@tensorflow/tfjs-core';
import type { Scope } from '../../../core/run.js';
import type { Lambdas, ProximalPenalty } from '../../../penalties/types.js';

/** New tensors, with a row for each fit. */
export type Proxed = {
  result: tf.Tensor2D;
  /** What an iterative prox resumes from at its next call. */
  memory: tf.Tensor2D[];
  /** `result` before it was clipped to any bounds. P's subgradient is values − unclipped. */
  unclipped?: tf.Tensor2D;
  /** If measured: the error in each value, for a prox that is not yet exact. */
  errors?: tf.Tensor2D;
  /** If measured, [fits, 1]: at most by how much P(result) exceeds its product with the subgradient. */
  slack?: tf.Tensor2D;
};

export interface ProxCall {
  /** The prox's state after its last call, if there was one. */
  memory?: Proxed['memory'];
  isMeasured?: boolean;
  /**
   * [fits, 1]: the factor by which the values have been divided. Any bounds must be divided by it
   * too.
   */
  boosts?: tf.Tensor2D;
}

/** The prox of each fit's P. */
export interface TensorProx {
  /** Call it inside `tf.tidy`. It reads nothing back. */
  apply(values: tf.Tensor2D, call: ProxCall): Proxed;
  /** P(β) ≥ threshold · Σ factorsⱼ|βⱼ|, with a threshold for each fit. */
  thresholds: number[];
}

/** P on the active backend, for any number of batches. */
export interface TensorPenalty {
  /** What P has beside λ₁ Σ cⱼ|βⱼ|: nothing, absolute differences, or 2-norms of groups too. */
  kind: 'separable' | 'fusion' | 'groups';
  /** Those c, plus the lower bound that any group norms give for each coefficient. */
  factors: Float64Array;
  /** A bound on the change in P for a unit change in each coefficient. */
  slopes(lambdas: Lambdas): Float64Array;
  /** The most values that one of its tensors holds for a fit, if that can exceed the coefficients. */
  width?: number;
  /** `strengths` are each fit's lambdas times its step, in the units of the tensors. */
  proxFor(strengths: Lambdas[], scope: Scope): TensorProx;
}

export interface FirstOrderPenalty extends Pick<ProximalPenalty, 'quadratic'> {
  /** Uploads what all batches share. */
  open(scope: Scope): TensorPenalty;
}
