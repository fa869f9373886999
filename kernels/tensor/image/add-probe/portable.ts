// plane + size · (√white(b) · sign + √grain(b) · pattern), where b is the mean of the guide over
// the pixel's patch. Patches do not overlap, and the last ones may be cut short. Each multiplies
// the pattern by the sign of its first pixel, so that a volume's planes do not all get the same
// grain.
import * as tf from '@tensorflow/tfjs-core';
import { PATCH, type PatchNoise } from '../common/patch-noise.js';
import { curvesAt, pick } from '../common/portable.js';

/** The pattern repeats after this many pixels, far more than a solve's response to it spreads. */
export const PERIOD = 8 * PATCH;

export interface ProbeInputs {
  plane: tf.Tensor2D;
  guide: tf.Tensor2D;
}

export interface ProbeAttributes {
  noise: PatchNoise;
  size: number;
  /** Random odd numbers, one for each row or column, whichever are more. */
  keys: Int32Array;
  /** One period of the grain, by rows. */
  pattern: Float32Array;
}

/**
 * A pixel's random sign. It is symmetric in row and column, so a transposed image gets the same
 * signs.
 */
export const signOf = (keys: Int32Array, row: number, column: number): number =>
  (Math.imul(keys[row], keys[column]) >> 31) | 1;

function patchSums(values: tf.Tensor2D): tf.Tensor2D {
  const padded = tf.pad(
    values,
    values.shape.map((side): [number, number] => [0, (PATCH - (side % PATCH)) % PATCH]),
  );
  return tf.sum(tf.sum(tf.reshape(padded, [padded.shape[0] / PATCH, PATCH, -1, PATCH]), 3), 1);
}

export function portable(
  { plane, guide }: ProbeInputs,
  { noise, size, keys, pattern }: ProbeAttributes,
): [tf.Tensor2D] {
  const [height, width] = plane.shape;
  const spread = (values: tf.Tensor, source: (place: number) => number): tf.Tensor2D =>
    pick(pick(values as tf.Tensor2D, 0, height, source), 1, width, source);
  const [white, grain] = curvesAt(
    tf.div(patchSums(guide), patchSums(tf.onesLike(guide))),
    noise,
  ).map((variances) =>
    spread(tf.sqrt(tf.maximum(variances, 0)), (place) => Math.floor(place / PATCH)),
  );
  const [signs, patchSigns] = [1, PATCH].map((side) => {
    const cornerOf = (place: number): number => side * Math.floor(place / side);
    const values = Float32Array.from({ length: plane.size }, (_, at) =>
      signOf(keys, cornerOf(at / width), cornerOf(at % width)),
    );
    return tf.tensor2d(values, plane.shape);
  });
  const repeated = spread(tf.tensor2d(pattern, [PERIOD, PERIOD]), (place) => place % PERIOD);
  const probe = tf.add(tf.mul(white, signs), tf.mul(grain, tf.mul(patchSigns, repeated)));
  return [tf.add(plane, tf.mul(probe, size))];
}
