import type * as tf from '@tensorflow/tfjs-core';
import { parallel, threadCount } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';
import { paddedWidth, rowTasks } from '../common/row-tasks.js';
import { type RefineInputs, TAPS } from './portable.js';

export function wasm({ plane, halved, coarse }: RefineInputs): [tf.Tensor2D] {
  const result = outputTensor<tf.Rank.R2>(plane.shape);
  const { tasks, rowsPerTask } = rowTasks(...plane.shape);
  const padded = paddedWidth(plane.shape[1]);
  withWorkspace((workspace) =>
    parallel(
      'refineRows',
      tasks,
      valuesOf(plane),
      valuesOf(halved),
      valuesOf(coarse),
      valuesOf(result),
      ...plane.shape,
      rowsPerTask,
      workspace.float32(TAPS),
      workspace.uninitialised(Float32Array, 2 * threadCount() * padded),
      padded,
    ),
  );
  return [result];
}
