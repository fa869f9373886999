import type * as tf from '@tensorflow/tfjs-core';
import { draw } from '../../../runtime/webgl/draw.js';
import { limitsOf, OPPONENT_GAINS } from '../common/samples.js';
import { type DecodeAttributes, type DecodeInputs, extentOf } from './portable.js';

const COLOUR = `vec3 planes = vec3(first(pixel), second(pixel), third(pixel));
  vec3 parts = planes * vec3(${OPPONENT_GAINS.join(', ')});
  if (opponent > 0) planes = vec3(parts.x + parts.z, parts.x, parts.x + parts.z) + vec3(parts.y, -2.0 * parts.z, -parts.y);
  float change = planes[min(channel, 2)] * scale;`;

const source = ({ second, samples }: DecodeInputs): string => `
void run(int index) {
  int pixel = start + index / channels;
  int channel = index % channels;
  ${second ? COLOUR : 'float change = first(pixel) * scale;'}
  value = bits == 32 ? change + offset : clamp(roundEven(change) + offset, least, greatest);
  ${samples ? 'if (channel == channels - 1) value = samples(start * channels + index);' : ''}
}`;

export function webgl(inputs: DecodeInputs, attributes: DecodeAttributes): [tf.Tensor1D] {
  const { type, channels, offset, scale, opponent } = attributes;
  const { start, size } = extentOf(inputs, attributes);
  const [least, greatest] = limitsOf(type);
  return draw({
    source: source(inputs),
    inputs: { ...inputs },
    integers: { start, channels, bits: type.bits, opponent: Number(opponent) },
    reals: { offset, scale, least, greatest },
    outputs: ['value'],
    shape: [size],
  });
}
