import type * as tf from '@tensorflow/tfjs-core';
import { call, parallel } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';
import { rowTasks } from '../common/row-tasks.js';
import { type Bending, type BendInputs, scheduleOf } from './portable.js';

export function wasm({ plane, known, weights }: BendInputs, bending: Bending): [tf.Tensor2D] {
  const result = outputTensor<tf.Rank.R2>(plane.shape);
  const { tasks, rowsPerTask } = rowTasks(...plane.shape);
  withWorkspace((workspace) => {
    const scratch = workspace.uninitialised(Uint8Array, call('bendScratchBytes', ...plane.shape));
    const shared = [scratch, ...plane.shape, rowsPerTask] as const;
    parallel('findHoles', tasks, ...shared, valuesOf(plane), valuesOf(known));
    for (const { momentum, rate } of scheduleOf(bending)) {
      parallel(
        'weighCurvature',
        tasks,
        ...shared,
        valuesOf(weights),
        momentum,
        rate * bending.tension,
      );
      parallel('moveHoles', tasks, ...shared, rate);
    }
    parallel('copyBent', tasks, ...shared, valuesOf(result));
  });
  return [result];
}
