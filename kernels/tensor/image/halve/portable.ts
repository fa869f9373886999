// An odd last row or column is paired with itself.
import * as tf from '@tensorflow/tfjs-core';
import { pick } from '../common/portable.js';

export interface HalveInputs {
  plane: tf.Tensor2D;
}

export const halfShape = ({ shape }: tf.Tensor2D): number[] =>
  shape.map((side) => Math.ceil(side / 2));

function addPairs(values: tf.Tensor2D, axis: number): tf.Tensor2D {
  const size = values.shape[axis];
  const [even, odd] = [0, 1].map((parity) =>
    pick(values, axis, Math.ceil(size / 2), (index) => Math.min(2 * index + parity, size - 1)),
  );
  return tf.add(even, odd);
}

export function portable({ plane }: HalveInputs): [tf.Tensor2D] {
  return [tf.mul(addPairs(addPairs(plane, 0), 1), 0.25)];
}
