import * as tf from '@tensorflow/tfjs-core';

/** Only the last ones may be left out. */
export interface Terms {
  first: tf.Tensor;
  second: tf.Tensor;
  third?: tf.Tensor;
  fourth?: tf.Tensor;
}

export interface Weights {
  /** One for each term that is given. */
  weights: number[];
}

export const TERM_NAMES = ['first', 'second', 'third', 'fourth'] as const;

export function portable(terms: Terms, { weights }: Weights): [tf.Tensor] {
  return [tf.addN(weights.map((weight, at) => tf.mul(terms[TERM_NAMES[at]] as tf.Tensor, weight)))];
}
