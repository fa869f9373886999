import type * as tf from '@tensorflow/tfjs-core';
import type { PlanePenalty } from '../common/model.js';
import { paddedWidth, rowTasks } from '../common/row-tasks.js';
import { parallel, threadCount } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';
import type { GapInputs } from './portable.js';

export function wasm(
  { plane, dual, mask, candidate }: GapInputs,
  { isotropic, lambda, sparsity, volume }: PlanePenalty,
): [tf.Tensor2D] {
  const [height, width] = plane.shape;
  const { tasks, rowsPerTask } = rowTasks(height, width);
  const sums = outputTensor<tf.Rank.R2>([height, 2]);
  withWorkspace((workspace) =>
    parallel(
      'gapRows',
      tasks,
      valuesOf(plane),
      valuesOf(dual),
      mask ? valuesOf(mask) : null,
      candidate ? valuesOf(candidate) : null,
      valuesOf(sums),
      height,
      width,
      volume?.height ?? 0,
      workspace.float32(volume?.weights ?? [1, 1, 0]),
      rowsPerTask,
      isotropic,
      lambda,
      sparsity,
      workspace.uninitialised(Float32Array, 3 * threadCount() * paddedWidth(width)),
      paddedWidth(width),
    ),
  );
  return [sums];
}
