import type * as tf from '@tensorflow/tfjs-core';
import { parallel } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import { rowTasks } from '../common/row-tasks.js';
import { halfShape, type HalveInputs } from './portable.js';

export function wasm({ plane }: HalveInputs): [tf.Tensor2D] {
  const result = outputTensor<tf.Rank.R2>(halfShape(plane));
  const { tasks, rowsPerTask } = rowTasks(...result.shape);
  parallel('halveRows', tasks, valuesOf(plane), valuesOf(result), ...plane.shape, rowsPerTask);
  return [result];
}
