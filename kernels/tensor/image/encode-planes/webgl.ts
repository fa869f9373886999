import type * as tf from '@tensorflow/tfjs-core';
import { draw } from '../../../runtime/webgl/draw.js';
import { coloursIn } from '../common/samples.js';
import { type EncodeAttributes, GAINS, reachOf } from './portable.js';

const GREY = 'void run(int pixel) { first = (samples(pixel * channels) - offset) / reach; }';

const COLOUR = `
void run(int pixel) {
  int at = pixel * channels;
  vec3 rgb = (vec3(samples(at), samples(at + 1), samples(at + 2)) - offset) / reach;
  vec3 sums = vec3(rgb.r + rgb.b + rgb.g, rgb.r - rgb.b, rgb.r + rgb.b - 2.0 * rgb.g);
  vec3 planes = opponent > 0 ? sums * vec3(${GAINS.join(', ')}) : rgb;
  first = planes.x;
  second = planes.y;
  third = planes.z;
}`;

export function webgl(
  { samples }: { samples: tf.Tensor },
  attributes: EncodeAttributes,
): tf.Tensor2D[] {
  const { channels, shape, offset, opponent } = attributes;
  const outputs = ['first', 'second', 'third'].slice(0, coloursIn(attributes));
  return draw({
    source: outputs.length === 1 ? GREY : COLOUR,
    inputs: { samples },
    integers: { channels, opponent: Number(opponent) },
    reals: { offset, reach: reachOf(attributes) },
    outputs,
    shape,
  });
}
