// Where `known` is 0, plane + share · (proposal − plane), and elsewhere the plane.
import * as tf from '@tensorflow/tfjs-core';

export interface BlendInputs {
  plane: tf.Tensor2D;
  proposal: tf.Tensor2D;
  known: tf.Tensor2D;
  /** Shares are capped at 1. The default is 1. */
  shares?: tf.Tensor2D;
}

export function portable({ plane, proposal, known, shares }: BlendInputs): [tf.Tensor2D] {
  const change = tf.mul(tf.sub(proposal, plane), shares ? tf.minimum(shares, 1) : 1);
  return [tf.where<tf.Tensor2D>(tf.equal(known, 0), tf.add<tf.Tensor2D>(plane, change), plane)];
}
