import type * as tf from '@tensorflow/tfjs-core';
import { smallProduct } from '../../../runtime/webgpu/small-product.js';
import { type CombineInputs, portable } from './portable.js';

export function webgpu(inputs: CombineInputs): [tf.Tensor2D] {
  return smallProduct(inputs.factors, inputs.matrix, false) ?? portable(inputs);
}
