import * as tf from '@tensorflow/tfjs-core';
import {
  channelsOf,
  coloursIn,
  OPPONENT_GAINS,
  type PixelFormat,
  type PlaneEncoding,
} from '../common/samples.js';

export interface EncodeAttributes extends PixelFormat, PlaneEncoding {
  shape: [height: number, width: number];
}

/**
 * The opponent scale is √3 times the values' reach from the offset. Dividing by that reach first is
 * exact for integers, so an image gives the same planes in any units. These gains apply the
 * remaining factors.
 */
export const GAINS = OPPONENT_GAINS.map((gain) => gain / Math.sqrt(3));

export function reachOf(attributes: EncodeAttributes): number {
  const { scale, opponent } = attributes;
  return opponent && coloursIn(attributes) > 1 ? scale / Math.sqrt(3) : scale;
}

export function portable(
  { samples }: { samples: tf.Tensor },
  attributes: EncodeAttributes,
): tf.Tensor2D[] {
  const { shape, offset, opponent } = attributes;
  const colours = channelsOf(samples, attributes, shape[0] * shape[1])
    .slice(0, coloursIn(attributes))
    .map((values) =>
      tf.div<tf.Tensor2D>(tf.sub(tf.reshape(values, shape), offset), reachOf(attributes)),
    );
  if (!opponent || colours.length === 1) return colours;
  const [red, green, blue] = colours;
  const outer = tf.add(red, blue);
  return [tf.add(outer, green), tf.sub(red, blue), tf.sub(outer, tf.add(green, green))].map(
    (sum, plane) => tf.mul(sum, GAINS[plane]),
  );
}
