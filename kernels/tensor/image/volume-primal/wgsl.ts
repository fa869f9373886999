import type * as tf from '@tensorflow/tfjs-core';
import { dispatchElementwise } from '../../../runtime/wgsl/dispatch.js';
import type { PlanePenalty, PlaneState } from '../common/model.js';
import { UNSHRUNK_SOURCE, volumeNumbers, volumeSource } from '../common/volume.js';

const SOURCE = 'fn element(voxel: i32) { x[voxel] = shrink(unshrunk(voxel), voxel); }';

export function wgsl({ plane, dual, anchor }: PlaneState, penalty: PlanePenalty): [tf.Tensor2D] {
  const inputs = { plane, dual, anchor };
  return dispatchElementwise({
    ...volumeNumbers(inputs, penalty),
    inputs,
    source: volumeSource(inputs, penalty) + UNSHRUNK_SOURCE + SOURCE,
    outputs: { x: plane.shape },
  });
}
