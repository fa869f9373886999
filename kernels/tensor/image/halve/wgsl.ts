import type * as tf from '@tensorflow/tfjs-core';
import { dispatchElementwise } from '../../../runtime/wgsl/dispatch.js';
import { halfShape, type HalveInputs } from './portable.js';

const SOURCE = `
fn element(index: i32) {
  let across = (given.width + 1) / 2;
  let rows = min(2 * (index / across) + vec2i(0, 1), vec2i(given.height - 1)) * given.width;
  let columns = min(2 * (index % across) + vec2i(0, 1), vec2i(given.width - 1));
  let left = plane[rows.x + columns.x] + plane[rows.y + columns.x];
  means[index] = (left + (plane[rows.x + columns.y] + plane[rows.y + columns.y])) * 0.25;
}`;

export function wgsl({ plane }: HalveInputs): [tf.Tensor2D] {
  const [height, width] = plane.shape;
  const outputs = { means: halfShape(plane) };
  return dispatchElementwise({
    source: SOURCE,
    inputs: { plane },
    integers: { height, width },
    outputs,
  });
}
