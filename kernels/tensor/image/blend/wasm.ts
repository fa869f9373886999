import type * as tf from '@tensorflow/tfjs-core';
import { parallel } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import type { BlendInputs } from './portable.js';

const VALUES_PER_TASK = 2 ** 16;

export function wasm({ plane, proposal, known, shares }: BlendInputs): [tf.Tensor2D] {
  const result = outputTensor<tf.Rank.R2>(plane.shape);
  parallel(
    'blendValues',
    Math.ceil(plane.size / VALUES_PER_TASK),
    VALUES_PER_TASK,
    plane.size,
    valuesOf(plane),
    valuesOf(proposal),
    valuesOf(known),
    shares ? valuesOf(shares) : null,
    valuesOf(result),
  );
  return [result];
}
