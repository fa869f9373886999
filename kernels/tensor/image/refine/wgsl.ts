import type * as tf from '@tensorflow/tfjs-core';
import { dispatchElementwise } from '../../../runtime/wgsl/dispatch.js';
import { type RefineInputs, TAPS } from './portable.js';

const SOURCE = `
const TAPS = vec4f(${TAPS.join(', ')});

fn sources(index: i32, size: i32) -> vec4i {
  let steps = vec4i(-2, -1, 0, 1) * (1 - 2 * (index & 1));
  return clamp((index >> 1) + steps, vec4i(0), vec4i((size - 1) >> 1));
}

fn element(index: i32) {
  let rows = sources(index / given.width, given.height) * ((given.width + 1) >> 1);
  let columns = sources(index % given.width, given.width);
  var change = 0.0;
  for (var tap = 0; tap < 16; tap++) {
    let at = rows[tap >> 2] + columns[tap & 3];
    change += TAPS[tap >> 2] * TAPS[tap & 3] * (coarse[at] - halved[at]);
  }
  refined[index] = plane[index] + change;
}`;

export function wgsl(inputs: RefineInputs): [tf.Tensor2D] {
  const [height, width] = inputs.plane.shape;
  const outputs = { refined: [height, width] };
  return dispatchElementwise({
    source: SOURCE,
    inputs: { ...inputs },
    integers: { height, width },
    outputs,
  });
}
