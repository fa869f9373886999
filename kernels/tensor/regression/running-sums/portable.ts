import * as tf from '@tensorflow/tfjs-core';

export interface SumInputs {
  /** [fits, size] */
  values: tf.Tensor2D;
  /** [size]: each place's distance from the start of its segment. */
  places: tf.Tensor1D;
}

/** Each round doubles the span of the sums. */
export function portable({ values, places }: SumInputs): [tf.Tensor2D] {
  const [fits, size] = values.shape;
  let sums = tf.clone(values);
  for (let reach = 1; reach < size; reach *= 2) {
    const spent = sums;
    sums = tf.tidy(() => {
      const kept = tf.slice(spent, 0, [fits, size - reach]);
      const earlier = tf.concat([tf.zeros([fits, reach]), kept], 1);
      return tf.add(spent, tf.mul(earlier, tf.cast(tf.greaterEqual(places, reach), 'float32')));
    });
    spent.dispose();
  }
  return [sums];
}
