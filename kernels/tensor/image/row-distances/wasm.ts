import type * as tf from '@tensorflow/tfjs-core';
import { rowTasks } from '../common/row-tasks.js';
import { parallel } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import type { DistanceInputs } from './portable.js';

export function wasm({ from, to }: DistanceInputs): [tf.Tensor1D] {
  const [height, width] = from.shape;
  const { tasks, rowsPerTask } = rowTasks(height, width);
  const sums = outputTensor<tf.Rank.R1>([height]);
  parallel(
    'distanceRows',
    tasks,
    valuesOf(from),
    valuesOf(to),
    valuesOf(sums),
    height,
    width,
    rowsPerTask,
  );
  return [sums];
}
