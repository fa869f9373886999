import type * as tf from '@tensorflow/tfjs-core';
import { parallel } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';
import { pixelTasks } from '../common/pixel-tasks.js';
import { coloursIn } from '../common/samples.js';
import { type EncodeAttributes, reachOf } from './portable.js';

export function wasm(
  { samples }: { samples: tf.Tensor },
  attributes: EncodeAttributes,
): tf.Tensor2D[] {
  const { shape, offset, opponent } = attributes;
  const planes = Array.from({ length: coloursIn(attributes) }, () =>
    outputTensor<tf.Rank.R2>(shape),
  );
  const [first, second = null, third = null] = planes.map((plane) => valuesOf(plane));
  withWorkspace((workspace) => {
    const tasks = pixelTasks(first.length, attributes, workspace);
    parallel(
      'encodePixels',
      ...tasks,
      valuesOf(samples),
      offset,
      reachOf(attributes),
      opponent,
      first,
      second,
      third,
    );
  });
  return planes;
}
