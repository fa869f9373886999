import type * as tf from '@tensorflow/tfjs-core';
import type { PlanePenalty, PlaneState } from '../common/model.js';
import { modelArguments } from '../common/shader.js';
import { modelSource } from '../common/wgsl.js';
import { dispatchElementwise } from '../../../runtime/wgsl/dispatch.js';

const SOURCE = `
fn element(pixel: i32) {
  let at = placeOf(pixel);
  x[pixel] = shrink(unshrunk(at), at);
}`;

export function wgsl(state: PlaneState, penalty: PlanePenalty): [tf.Tensor2D] {
  return dispatchElementwise({
    ...modelArguments(state, penalty),
    source: modelSource(state, penalty) + SOURCE,
    outputs: { x: state.plane.shape },
  });
}
