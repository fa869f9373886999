// Integer samples are rounded before the offset is added, which keeps that sum exact, and are then
// clamped to their type.
import * as tf from '@tensorflow/tfjs-core';
import { type SampleType, samplesPerElement } from '../../../runtime/transfer.js';
import {
  channelsOf,
  limitsOf,
  OPPONENT_GAINS,
  type PixelFormat,
  type PlaneEncoding,
  whole,
} from '../common/samples.js';

export interface DecodeInputs {
  first: tf.Tensor2D;
  /** `second` and `third` are given only for a colour image. */
  second?: tf.Tensor2D;
  third?: tf.Tensor2D;
  /** The original samples of all rows, from which alpha is copied. Given only if there is alpha. */
  samples?: tf.Tensor;
}

export interface DecodeAttributes extends PixelFormat, PlaneEncoding {
  /** The rows to decode. */
  span: [start: number, end: number];
}

/** The first pixel to decode, the number of pixels, and the size of a tensor that holds them. */
export function extentOf(
  { first }: DecodeInputs,
  { span, type, channels }: DecodeAttributes,
): { start: number; count: number; size: number } {
  const [start, end] = span.map((row) => row * first.shape[1]);
  const count = end - start;
  return { start, count, size: Math.ceil((count * channels) / samplesPerElement(type)) };
}

function toColours({ first, second, third }: DecodeInputs, opponent: boolean): tf.Tensor[] {
  if (!second || !third) return [first];
  if (!opponent) return [first, second, third];
  const [luma, warmth, magenta] = [first, second, third].map((plane, at) =>
    tf.mul(plane, OPPONENT_GAINS[at]),
  );
  const outer = tf.add(luma, magenta);
  return [tf.add(outer, warmth), tf.sub(luma, tf.add(magenta, magenta)), tf.sub(outer, warmth)];
}

/** The last sample of a word is taken as signed and the others as unsigned, so that no sum overflows. */
function pack(values: tf.Tensor, type: SampleType, size: number): tf.Tensor {
  const count = 2 ** type.bits;
  const padded = tf.pad(values, [[0, size * samplesPerElement(type) - values.size]]);
  const fields = tf.unstack(tf.cast(tf.reshape(padded, [size, -1]), 'int32'), 1);
  const wrap = (field: tf.Tensor, least: number): tf.Tensor =>
    tf.add(tf.mod(tf.sub(field, whole(least)), whole(count)), whole(least));
  const last = wrap(fields.pop() as tf.Tensor, -count / 2);
  return fields.reduceRight(
    (word, field) => tf.add(tf.mul(word, whole(count)), wrap(field, 0)),
    last,
  );
}

export function portable(inputs: DecodeInputs, attributes: DecodeAttributes): [tf.Tensor1D] {
  const { type, offset, scale, opponent } = attributes;
  const { start, count, size } = extentOf(inputs, attributes);
  const [least, greatest] = limitsOf(type);
  const channels = toColours(inputs, opponent).map((colour) => {
    const change = tf.mul(tf.reshape(colour, [-1]), scale);
    if (type.bits === 32) return tf.add(change, offset);
    return tf.minimum(tf.maximum(tf.add(tf.round(change), offset), least), greatest);
  });
  if (inputs.samples)
    channels.push(...channelsOf(inputs.samples, attributes, inputs.first.size).slice(-1));
  const values = tf.reshape(tf.slice(tf.stack(channels, 1), start, count), [-1]);
  return [(type.isPacked ? pack(values, type, size) : values) as tf.Tensor1D];
}
