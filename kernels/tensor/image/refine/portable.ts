// plane + enlarge(coarse − halved). Enlarging smooths by [1, 2, 1]/4 and then interpolates linearly,
// so the finest detail of the coarse plane, which rings, is left behind. Borders repeat.
import * as tf from '@tensorflow/tfjs-core';
import { pick } from '../common/portable.js';

export interface RefineInputs {
  plane: tf.Tensor2D;
  /** The plane, halved. */
  halved: tf.Tensor2D;
  coarse: tf.Tensor2D;
}

/**
 * The filter for enlarging. Pixel 2i applies it to the coarse pixels from i − 2 upwards, and pixel
 * 2i + 1 from i + 2 downwards.
 */
export const TAPS = [1 / 16, 5 / 16, 7 / 16, 3 / 16];

function enlarge(values: tf.Tensor2D, axis: number, size: number): tf.Tensor2D {
  const last = values.shape[axis] - 1;
  const source = (index: number, tap: number): number =>
    Math.min(Math.max((index >> 1) + (index % 2 ? 2 - tap : tap - 2), 0), last);
  return tf.addN(
    TAPS.map((weight, tap) =>
      tf.mul<tf.Tensor2D>(
        pick(values, axis, size, (index) => source(index, tap)),
        weight,
      ),
    ),
  );
}

export function portable({ plane, halved, coarse }: RefineInputs): [tf.Tensor2D] {
  const [height, width] = plane.shape;
  return [tf.add(plane, enlarge(enlarge(tf.sub(coarse, halved), 0, height), 1, width))];
}
