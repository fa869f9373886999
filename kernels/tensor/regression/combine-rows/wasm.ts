import type * as tf from '@tensorflow/tfjs-core';
import { cutIntoTasks } from '../../../host/linear-algebra/dense/index.js';
import { parallel } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import type { CombineInputs } from './portable.js';

export function wasm({ factors, matrix }: CombineInputs): [tf.Tensor2D] {
  const [batch, rows] = factors.shape;
  const length = matrix.shape[1];
  const sums = outputTensor<tf.Rank.R2>([batch, length]);
  const arrays = [valuesOf(factors), valuesOf(matrix), valuesOf(sums)] as const;
  const tasks = cutIntoTasks(length, (batch * rows) / 4, 128);
  parallel('combineRows', ...tasks, ...arrays, batch, rows, length);
  return [sums];
}
