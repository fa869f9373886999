import type * as tf from '@tensorflow/tfjs-core';
import { parallel } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';
import { pixelTasks } from '../common/pixel-tasks.js';
import { type DecodeAttributes, type DecodeInputs, extentOf } from './portable.js';

export function wasm(inputs: DecodeInputs, attributes: DecodeAttributes): [tf.Tensor1D] {
  const { type, offset, scale, opponent } = attributes;
  const { start, count, size } = extentOf(inputs, attributes);
  const pixels = outputTensor<tf.Rank.R1>([size], type.isPacked ? 'int32' : 'float32');
  const [first, second, third, samples] = [
    inputs.first,
    inputs.second,
    inputs.third,
    inputs.samples,
  ].map((tensor) => (tensor ? valuesOf(tensor) : null));
  withWorkspace((workspace) => {
    const tasks = pixelTasks(count, attributes, workspace);
    parallel(
      'decodePixels',
      ...tasks,
      samples,
      offset,
      scale,
      opponent,
      first,
      second,
      third,
      start,
      valuesOf(pixels),
    );
  });
  return [pixels];
}
