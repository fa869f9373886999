import type * as tf from '@tensorflow/tfjs-core';
import { parallel } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';
import { pixelTasks } from '../common/pixel-tasks.js';
import { GROUP, groupsOf, type RangeAttributes } from './portable.js';

export function wasm(
  { samples }: { samples: tf.Tensor },
  attributes: RangeAttributes,
): [tf.Tensor2D] {
  const { count, nodata = NaN } = attributes;
  const ranges = outputTensor<tf.Rank.R2>([groupsOf(attributes), 3]);
  withWorkspace((workspace) =>
    parallel(
      'measurePixels',
      ...pixelTasks(count, attributes, workspace),
      valuesOf(samples),
      GROUP,
      nodata,
      valuesOf(ranges),
    ),
  );
  return [ranges];
}
