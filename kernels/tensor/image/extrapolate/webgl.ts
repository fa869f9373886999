import type * as tf from '@tensorflow/tfjs-core';
import { draw } from '../../../runtime/webgl/draw.js';
import type { Iterates } from './portable.js';

const SOURCE = `
void run(int index) { next = current(index) + (current(index) - previous(index)) * momentum; }`;

export function webgl(inputs: Iterates, reals: { momentum: number }): [tf.Tensor3D] {
  const { shape } = inputs.current;
  return draw({ source: SOURCE, inputs: { ...inputs }, reals, outputs: ['next'], shape });
}
