import * as tf from '@tensorflow/tfjs-core';
import { sumRows } from '../../../runtime/webgl/reduce.js';
import type { DistanceInputs } from './portable.js';

const SOURCE = `
float term(int row, int column) {
  float change = to(row * terms + column) - from(row * terms + column);
  return change * change;
}`;

export function webgl({ from, to }: DistanceInputs): [tf.Tensor1D] {
  return [tf.reshape(sumRows({ source: SOURCE, inputs: { from, to } }, from.shape), [-1])];
}
