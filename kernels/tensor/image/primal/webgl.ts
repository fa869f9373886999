import type * as tf from '@tensorflow/tfjs-core';
import type { PlanePenalty, PlaneState } from '../common/model.js';
import { modelArguments } from '../common/shader.js';
import { modelSource } from '../common/webgl.js';
import { draw } from '../../../runtime/webgl/draw.js';

const SOURCE = `
void run(int pixel) {
  Place at = placeOf(pixel);
  x = shrink(unshrunk(at), at);
}`;

export function webgl(state: PlaneState, penalty: PlanePenalty): [tf.Tensor2D] {
  return draw({
    ...modelArguments(state, penalty),
    source: modelSource(state, penalty) + SOURCE,
    outputs: ['x'],
    shape: state.plane.shape,
  });
}
