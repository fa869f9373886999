import * as tf from '@tensorflow/tfjs-core';
import { CELL } from '../cell-spectra/portable.js';

/** The samples are float32, a row for each row of pixels. */
export interface ClippingAttributes {
  channels: number;
  /** The number of colour channels. They come first, and only they are counted. */
  colours: number;
  ends: [number, number];
}

export function portable(
  { samples }: { samples: tf.Tensor2D },
  { channels, colours, ends }: ClippingAttributes,
): [tf.Tensor1D] {
  const values = tf.slice(tf.reshape(samples, [-1, channels]), [0, 0], [-1, colours]);
  const isClipped = tf.cast(
    tf.logicalOr(tf.equal(values, ends[0]), tf.equal(values, ends[1])),
    'float32',
  );
  const grid = tf.reshape(isClipped, [samples.shape[0] / CELL, CELL, -1, CELL * colours]);
  return [tf.div(tf.reshape(tf.sum(tf.sum(grid, 3), 1), [-1]), colours * CELL ** 2)];
}
