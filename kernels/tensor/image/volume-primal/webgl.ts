import type * as tf from '@tensorflow/tfjs-core';
import { draw } from '../../../runtime/webgl/draw.js';
import type { PlanePenalty, PlaneState } from '../common/model.js';
import { volumeNumbers } from '../common/volume.js';
import { volumeSource } from '../common/volume-webgl.js';

const SOURCE = 'void run(int voxel) { x = shrink(unshrunk(voxel), voxel); }';

export function webgl({ plane, dual, anchor }: PlaneState, penalty: PlanePenalty): [tf.Tensor2D] {
  const inputs = { plane, dual, anchor };
  const source = volumeSource(inputs, penalty) + SOURCE;
  return draw({
    ...volumeNumbers(inputs, penalty),
    inputs,
    source,
    outputs: ['x'],
    shape: plane.shape,
  });
}
