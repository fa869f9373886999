// ADMM keeps two tensors for a term f(Cx): the `state` s, and its `reflection` t = 2·prox(s) − s. Their
// mean is the copy of Cx that f sees, and half their difference is its scaled multiplier. A step makes
//
//   s ← s + relaxation · (Cx − (s + t)/2)
//
// and reflects that. Here f is a sum over values u, each at least `lowest`, of weight · ½(u − y)² or
// weight · (u − y·log u). Where y has reached `ceiling`, a larger u costs nothing.
import * as tf from '@tensorflow/tfjs-core';
import { TINY } from '../common/model.js';

export type SplitState = [state: tf.Tensor2D, reflection: tf.Tensor2D];

export interface SplitValues {
  state: tf.Tensor2D;
  reflection: tf.Tensor2D;
  /** Cx. */
  mapped: tf.Tensor2D;
  /** y. Without it, only the bound is left. */
  observed?: tf.Tensor2D;
  /** A factor on `weight` for each value. It may be 0. */
  weights?: tf.Tensor2D;
}

export interface ValueTerm {
  relaxation: number;
  /** The loss's weight, divided by ADMM's penalty parameter for this split. */
  weight: number;
  isPoisson: boolean;
  ceiling: number;
  lowest: number;
}

/** Stands for an infinite ceiling or bound, which a shader need not handle. */
export const UNBOUNDED = 1e30;

export const relax = (
  { state, reflection }: Pick<SplitValues, 'state' | 'reflection'>,
  mapped: tf.Tensor,
  relaxation: number,
): tf.Tensor2D =>
  tf.add(state, tf.mul(tf.sub(mapped, tf.mul(tf.add(state, reflection), 0.5)), relaxation));

/** The positive root of u² − (s − weight)·u − weight·y, in the form that does not cancel. */
function poissonProx(state: tf.Tensor, observed: tf.Tensor, weight: tf.Tensor): tf.Tensor {
  const [excess, product] = [tf.sub(state, weight), tf.mul(weight, observed)];
  const sum = tf.add(tf.abs(excess), tf.sqrt(tf.add(tf.square(excess), tf.mul(product, 4))));
  const small = tf.div(tf.mul(product, 2), tf.add(sum, TINY));
  const root = tf.where(tf.greater(excess, 0), tf.mul(sum, 0.5), small);
  return tf.where(tf.greater(weight, 0), root, state);
}

export function portable(values: SplitValues, term: ValueTerm): SplitState {
  const { observed, weights } = values;
  const state = relax(values, values.mapped, term.relaxation);
  let prox: tf.Tensor = state;
  if (observed) {
    const weight = tf.mul(weights ?? tf.onesLike(state), term.weight);
    prox = term.isPoisson
      ? poissonProx(state, observed, weight)
      : tf.div(tf.add(state, tf.mul(weight, observed)), tf.add(weight, 1));
    prox = tf.where(tf.less(observed, term.ceiling), prox, tf.maximum(prox, state));
  }
  return [state, tf.sub(tf.mul(tf.maximum(prox, term.lowest), 2), state)];
}
