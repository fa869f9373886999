import type * as tf from '@tensorflow/tfjs-core';
import { parallel } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import type { Iterates } from './portable.js';

const VALUES_PER_TASK = 2 ** 16;

export function wasm(
  { current, previous }: Iterates,
  { momentum }: { momentum: number },
): [tf.Tensor3D] {
  const result = outputTensor<tf.Rank.R3>(current.shape);
  const [now, before, next] = [current, previous, result].map((tensor) => valuesOf(tensor));
  parallel(
    'extrapolateRun',
    Math.ceil(result.size / VALUES_PER_TASK),
    now,
    before,
    next,
    result.size,
    VALUES_PER_TASK,
    momentum,
  );
  return [result];
}
