import type * as tf from '@tensorflow/tfjs-core';
import { dispatchElementwise } from '../../../runtime/wgsl/dispatch.js';
import type { Iterates } from './portable.js';

const SOURCE = `
fn element(index: i32) {
  next[index] = current[index] + (current[index] - previous[index]) * given.momentum;
}`;

export function wgsl(inputs: Iterates, reals: { momentum: number }): [tf.Tensor3D] {
  const outputs = { next: inputs.current.shape };
  return dispatchElementwise({ source: SOURCE, inputs: { ...inputs }, reals, outputs });
}
