import type * as tf from '@tensorflow/tfjs-core';
import { parallel } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';
import { CHECKER, SLOPE_SHARE, type Steering, type SteerInputs, tilesOf } from './portable.js';

export function wasm({ plane }: SteerInputs, { leastVariance }: Steering): [tf.Tensor2D] {
  const [rows, columns] = tilesOf(plane);
  const weights = outputTensor<tf.Rank.R2>([rows, 4 * columns]);
  withWorkspace((workspace) => {
    const moments = workspace.uninitialised(Float32Array, 5 * rows * columns);
    parallel('sumSlopes', rows, valuesOf(plane), ...plane.shape, moments);
    parallel(
      'weighDirections',
      rows,
      moments,
      rows,
      columns,
      leastVariance,
      SLOPE_SHARE,
      CHECKER,
      valuesOf(weights),
    );
  });
  return [weights];
}
