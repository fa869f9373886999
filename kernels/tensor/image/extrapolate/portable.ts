import * as tf from '@tensorflow/tfjs-core';

export interface Iterates {
  current: tf.Tensor3D;
  previous: tf.Tensor3D;
}

export function portable(
  { current, previous }: Iterates,
  { momentum }: { momentum: number },
): [tf.Tensor3D] {
  return [tf.add(current, tf.mul(tf.sub(current, previous), momentum))];
}
