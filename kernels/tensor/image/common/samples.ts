// Pixels as `uploadSamples` leaves them: interleaved samples in a tensor, in their own element type.
//
// Their planes hold (value − offset) / scale. The opponent planes are (r + g + b)/√3, (r − b)/√2 and
// (r − 2g + b)/√6: an orthonormal basis, so squared errors and white noise are the same in it.
import * as tf from '@tensorflow/tfjs-core';
import { type SampleType, samplesPerElement } from '../../../runtime/transfer.js';

export interface PixelFormat {
  type: SampleType;
  /** With two or four channels, the last is alpha. */
  channels: number;
}

export interface PlaneEncoding {
  /** A whole number if the samples are integers. */
  offset: number;
  scale: number;
  opponent: boolean;
}

export const coloursIn = ({ channels }: PixelFormat): number => (channels < 3 ? 1 : 3);

const OPPONENT_AXES = [
  [1, 1, 1],
  [1, 0, -1],
  [1, -2, 1],
];
/** The factor that normalises each opponent axis to length 1. */
export const OPPONENT_GAINS = OPPONENT_AXES.map((axis) => 1 / Math.hypot(...axis));
/** Its rows make the opponent planes from red, green and blue, and its columns undo that. */
export const OPPONENT_BASIS = OPPONENT_AXES.map((axis, plane) =>
  axis.map((weight) => weight * OPPONENT_GAINS[plane]),
);

/** The least and the greatest value of an integer type. */
export function limitsOf({ bits, isSigned }: SampleType): [number, number] {
  const least = isSigned ? -(2 ** (bits - 1)) : 0;
  return [least, least + 2 ** bits - 1];
}

export const whole = (value: number): tf.Scalar => tf.scalar(value, 'int32');

/** The samples' values in stock operations, with any that pad the last word. */
export function unpack(samples: tf.Tensor, type: SampleType): tf.Tensor1D {
  if (!type.isPacked) return tf.reshape(samples, [-1]);
  const [count, [least]] = [2 ** type.bits, limitsOf(type)];
  const fields = Array.from({ length: samplesPerElement(type) }, (_, place) =>
    tf.mod(tf.floorDiv(samples, whole(count ** place)), whole(count)),
  );
  const unsigned = tf.cast(tf.reshape(tf.stack(fields, 1), [-1]), 'float32');
  return tf.add(tf.mod(tf.sub(unsigned, least), count), least);
}

/** One column for each channel of the first `count` pixels. */
export function channelsOf(
  pixels: tf.Tensor,
  { type, channels }: PixelFormat,
  count: number,
): tf.Tensor[] {
  const values = tf.slice(unpack(pixels, type), 0, count * channels);
  return tf.unstack(tf.reshape(values, [count, channels]), 1);
}

/** WGSL for `sampleAt(index)`, which reads the input `samples`. */
export function sampleSource(type: SampleType): string {
  const { bits, isSigned, isPacked } = type;
  if (!isPacked) return 'fn sampleAt(index: i32) -> f32 { return samples[index]; }';
  const count = samplesPerElement(type);
  return `
fn sampleAt(index: i32) -> f32 {
  let field = (samples[index / ${count}] >> u32(index % ${count} * ${bits})) & ${2 ** bits - 1};
  return f32(${isSigned ? `field - 2 * (field & ${2 ** (bits - 1)})` : 'field'});
}`;
}
