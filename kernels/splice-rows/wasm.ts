import type * as tf from '@tensorflow/tfjs-core';
import { rowTasks } from '../image/row-tasks.js';
import { parallel } from '../wasm/runtime.js';
import { outputTensor, valuesOf } from '../wasm/tensors.js';
import { rowCount, rowRuns, type SpliceAttributes, type SpliceInputs } from './portable.js';

export function wasm(inputs: SpliceInputs, { margin }: SpliceAttributes): [tf.Tensor] {
  const { shape, rank } = inputs.tile;
  const width = shape[rank - 1];
  const result = outputTensor(shape);
  let target = valuesOf(result);
  for (let layer = 0; target.length > 0; layer++) {
    for (const { source, start, count } of rowRuns(inputs, margin)) {
      const rows = valuesOf(source).subarray((layer * rowCount(source) + start) * width);
      const { tasks, rowsPerTask } = rowTasks(count, width);
      parallel('copyRows', tasks, rows, target, count, width, rowsPerTask);
      target = target.subarray(count * width);
    }
  }
  return [result];
}
