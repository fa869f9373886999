import type * as tf from '@tensorflow/tfjs-core';
import type { PlanePenalty, PlaneState } from '../image/model.js';
import { modelArguments } from '../image/shader.js';
import { modelSource } from '../image/webgpu.js';
import { dispatch } from '../webgpu/dispatch.js';

const LANES = 128;

const SOURCE = `
fn run(group: i32, lane: i32) {
  let pixel = group * LANES + lane;
  let at = vec2i(pixel % given.width, pixel / given.width);
  if (isInside(at)) { x[pixel] = shrink(unshrunk(at), at); }
}`;

export function webgpu(state: PlaneState, penalty: PlanePenalty): [tf.Tensor2D] {
  return dispatch({
    ...modelArguments(state, penalty),
    source: modelSource(state, penalty) + SOURCE,
    outputs: { x: state.plane.shape },
    groups: Math.ceil(state.plane.size / LANES),
    lanes: LANES,
  });
}
