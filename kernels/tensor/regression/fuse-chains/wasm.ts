import type * as tf from '@tensorflow/tfjs-core';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import { type ChainInputs, fuseOnHost } from './host.js';

export function wasm(inputs: ChainInputs): [tf.Tensor2D] {
  const result = outputTensor<tf.Rank.R2>(inputs.values.shape);
  fuseOnHost(inputs, valuesOf, valuesOf(result));
  return [result];
}
