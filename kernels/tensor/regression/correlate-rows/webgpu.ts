import type * as tf from '@tensorflow/tfjs-core';
import { smallProduct } from '../../../runtime/webgpu/small-product.js';
import { type CorrelateInputs, portable } from './portable.js';

export function webgpu(inputs: CorrelateInputs): [tf.Tensor2D] {
  return smallProduct(inputs.vectors, inputs.matrix, true) ?? portable(inputs);
}
