import type * as tf from '@tensorflow/tfjs-core';
import { parallel } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import type { SumInputs } from './portable.js';

export function wasm({ values, places }: SumInputs): [tf.Tensor2D] {
  const sums = outputTensor<tf.Rank.R2>(values.shape);
  parallel('sumAlongRow', ...values.shape, valuesOf(values), valuesOf(places), valuesOf(sums));
  return [sums];
}
