import * as tf from '@tensorflow/tfjs-core';
import type { Drawer } from '../../../runtime/both-gpus.js';
import { PATCH, rampsOf } from '../common/patch-noise.js';
import { PERIOD, type ProbeAttributes, type ProbeInputs } from './portable.js';

const DEVIATIONS = `
void run(int index) {
  float sum = 0.0;
  float count = 0.0;
  for (int place = 0; place < 64; place++) {
    int row = index / across * 8 + place / 8;
    int column = index % across * 8 + place % 8;
    if (row < height && column < width) {
      sum += guide(row * width + column);
      count += 1.0;
    }
  }
  white = firstWhite;
  grain = firstGrain;
  for (int at = 0; at < 4 * rampCount; at += 4) {
    float along = clamp(sum / count - ramps(at), 0.0, ramps(at + 1));
    white += along * ramps(at + 2);
    grain += along * ramps(at + 3);
  }
  white = factor * sqrt(max(white, 0.0));
  grain = factor * sqrt(max(grain, 0.0));
}`;

/**
 * A float32 cannot hold a key, so each is passed as three digits of 11 bits. The sign, which is bit
 * 31 of a product of keys, is bit 9 of the product's third digit.
 */
const ADD = `
float signOf(int row, int column) {
  int carried = 0;
  for (int digit = 0; digit < 3; digit++) {
    carried /= 2048;
    for (int own = 0; own <= digit; own++) {
      carried += int(digits(3 * row + own)) * int(digits(3 * column + digit - own));
    }
  }
  return float(1 - carried / 512 % 2 * 2);
}

void run(int pixel) {
  int row = pixel / width;
  int column = pixel % width;
  int block = row / 8 * across + column / 8;
  float repeated = pattern(row % ${PERIOD} * min(width, ${PERIOD}) + column % ${PERIOD});
  repeated *= signOf(row / 8 * 8, column / 8 * 8);
  nudged = plane(pixel) + (white(block) * signOf(row, column) + grain(block) * repeated);
}`;

export const shaders =
  (draw: Drawer) =>
  (
    { plane, guide }: ProbeInputs,
    { noise, size, keys, pattern }: ProbeAttributes,
  ): [tf.Tensor2D] => {
    const [height, width] = plane.shape;
    const [down, across] = plane.shape.map((side) => Math.ceil(side / PATCH));
    const ramps = rampsOf(noise);
    const [white, grain] = draw({
      source: DEVIATIONS,
      inputs: { guide, ramps: tf.tensor1d(ramps.flat()) },
      integers: { height, width, across, rampCount: ramps.length },
      reals: { factor: size, firstWhite: noise.white[0], firstGrain: noise.grain[0] },
      outputs: ['white', 'grain'],
      shape: [down, across],
      visits: PATCH ** 2,
    });
    const used = width < PERIOD ? pattern.filter((_, at) => at % PERIOD < width) : pattern;
    const digits = new Float32Array(3 * keys.length);
    for (let at = 0; at < digits.length; at++)
      digits[at] = (keys[Math.floor(at / 3)] >>> (11 * (at % 3))) & 2047;
    return draw({
      source: ADD,
      inputs: { plane, white, grain, digits: tf.tensor1d(digits), pattern: tf.tensor1d(used) },
      integers: { width, across },
      outputs: ['nudged'],
      shape: plane.shape,
      visits: PATCH,
    });
  };
