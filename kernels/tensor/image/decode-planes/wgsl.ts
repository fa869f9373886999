import type * as tf from '@tensorflow/tfjs-core';
import { type SampleType, samplesPerElement } from '../../../runtime/transfer.js';
import { dispatchElementwise, outputTensor } from '../../../runtime/wgsl/dispatch.js';
import { limitsOf, OPPONENT_GAINS, sampleSource } from '../common/samples.js';
import { type DecodeAttributes, type DecodeInputs, extentOf } from './portable.js';

const COLOUR = `let planes = vec3f(first[pixel], second[pixel], third[pixel]);
  let parts = planes * vec3f(${OPPONENT_GAINS.join(', ')});
  let turned = vec3f(parts.x + parts.z + parts.y, parts.x - 2 * parts.z, parts.x + parts.z - parts.y);
  let colour = select(planes[channel], turned[channel], given.opponent > 0);`;

function valueSource({ second, samples }: DecodeInputs, { type }: DecodeAttributes): string {
  const rounded = `clamp(round(colour * given.scale) + given.offset, ${limitsOf(type).join(', ')})`;
  return `${samples ? sampleSource(type) : ''}
fn valueAt(index: i32) -> f32 {
  let pixel = given.start + index / given.channels;
  let channel = index % given.channels;
  ${samples ? 'if (channel == given.channels - 1) { return sampleAt(pixel * given.channels + channel); }' : ''}
  ${second ? COLOUR : 'let colour = first[pixel];'}
  return ${type.bits === 32 ? 'colour * given.scale + given.offset' : rounded};
}`;
}

const wordSource = (type: SampleType): string => `
fn element(index: i32) {
  let start = index * ${samplesPerElement(type)};
  var word = 0u;
  for (var place = 0; place < min(${samplesPerElement(type)}, given.values - start); place++) {
    word |= u32(i32(valueAt(start + place)) & ${2 ** type.bits - 1}) << u32(place * ${type.bits});
  }
  pixels[index] = bitcast<i32>(word);
}`;

export function wgsl(inputs: DecodeInputs, attributes: DecodeAttributes): [tf.Tensor1D] {
  const { type, channels, offset, scale, opponent } = attributes;
  const { start, count, size } = extentOf(inputs, attributes);
  const entry = type.isPacked
    ? wordSource(type)
    : '\nfn element(index: i32) { pixels[index] = valueAt(index); }';
  return dispatchElementwise({
    source: valueSource(inputs, attributes) + entry,
    inputs: { ...inputs },
    integers: { start, channels, values: count * channels, opponent: Number(opponent) },
    reals: { offset, scale },
    outputs: { pixels: outputTensor([size], type.isPacked ? 'int32' : 'float32') },
    visits: samplesPerElement(type),
  });
}
