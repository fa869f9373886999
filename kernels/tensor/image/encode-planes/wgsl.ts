import type * as tf from '@tensorflow/tfjs-core';
import { dispatchElementwise } from '../../../runtime/wgsl/dispatch.js';
import { coloursIn, sampleSource } from '../common/samples.js';
import { type EncodeAttributes, GAINS, reachOf } from './portable.js';

const GREY = `
fn element(pixel: i32) { first[pixel] = (sampleAt(pixel * given.channels) - given.offset) / given.reach; }`;

const COLOUR = `
fn element(pixel: i32) {
  let at = pixel * given.channels;
  var values = (vec3f(sampleAt(at), sampleAt(at + 1), sampleAt(at + 2)) - given.offset) / given.reach;
  if (given.opponent > 0) {
    let outer = values.x + values.z;
    values = vec3f(outer + values.y, values.x - values.z, outer - 2 * values.y) * vec3f(${GAINS.join(', ')});
  }
  first[pixel] = values.x;
  second[pixel] = values.y;
  third[pixel] = values.z;
}`;

export function wgsl(
  { samples }: { samples: tf.Tensor },
  attributes: EncodeAttributes,
): tf.Tensor2D[] {
  const { type, channels, shape, offset, opponent } = attributes;
  const isGrey = coloursIn(attributes) === 1;
  return dispatchElementwise({
    source: sampleSource(type) + (isGrey ? GREY : COLOUR),
    inputs: { samples },
    integers: { channels, opponent: Number(opponent) },
    reals: { offset, reach: reachOf(attributes) },
    outputs: isGrey ? { first: shape } : { first: shape, second: shape, third: shape },
  });
}
