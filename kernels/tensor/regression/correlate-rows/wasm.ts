import type * as tf from '@tensorflow/tfjs-core';
import { cutIntoTasks } from '../../../host/linear-algebra/dense/index.js';
import { parallel } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import type { CorrelateInputs } from './portable.js';

export function wasm({ vectors, matrix }: CorrelateInputs): [tf.Tensor2D] {
  const [batch, length] = vectors.shape;
  const [rows] = matrix.shape;
  const products = outputTensor<tf.Rank.R2>([batch, rows]);
  const arrays = [valuesOf(vectors), valuesOf(matrix), valuesOf(products)] as const;
  const tasks = cutIntoTasks(rows, (batch * length) / 4, 16);
  parallel('correlateRows', ...tasks, ...arrays, batch, rows, length);
  return [products];
}
