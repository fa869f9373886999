import type * as tf from '@tensorflow/tfjs-core';
import type { PlanePenalty, PlaneState } from '../common/model.js';
import { paddedWidth, rowTasks } from '../common/row-tasks.js';
import { parallel, threadCount } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';

export function wasm(
  { plane, dual, anchor }: PlaneState,
  { sparsity, volume }: PlanePenalty,
): [tf.Tensor2D] {
  const [height, width] = plane.shape;
  const { tasks, rowsPerTask } = rowTasks(height, width);
  const result = outputTensor<tf.Rank.R2>([height, width]);
  withWorkspace((workspace) =>
    parallel(
      'primalRows',
      tasks,
      valuesOf(plane),
      valuesOf(dual),
      anchor ? valuesOf(anchor) : null,
      valuesOf(result),
      height,
      width,
      volume?.height ?? 0,
      rowsPerTask,
      sparsity,
      workspace.uninitialised(Float32Array, threadCount() * paddedWidth(width)),
      paddedWidth(width),
    ),
  );
  return [result];
}
