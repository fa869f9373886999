// On WebGL the stock reduction gives a whole row to one fragment if its length is prime.
import type * as tf from '@tensorflow/tfjs-core';
import { reduceRows } from '../../../runtime/webgl/reduce.js';
import { onBothGpus } from '../../../runtime/both-gpus.js';
import type { ReduceAttributes, ReduceInputs } from './portable.js';

export const shaders = onBothGpus(
  (draw) =>
    ({ values }: ReduceInputs, { isMaximum }: ReduceAttributes): [tf.Tensor2D] => [
      reduceRows(values, values.shape, { isMaximum, draw }),
    ],
);
