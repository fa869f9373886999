import type * as tf from '@tensorflow/tfjs-core';
import { draw } from '../../../runtime/webgl/draw.js';
import { halfShape, type HalveInputs } from './portable.js';

const SOURCE = `
void run(int index) {
  int across = (width + 1) / 2;
  ivec2 rows = min(2 * (index / across) + ivec2(0, 1), height - 1) * width;
  ivec2 columns = min(2 * (index % across) + ivec2(0, 1), width - 1);
  float left = plane(rows.x + columns.x) + plane(rows.y + columns.x);
  mean = (left + (plane(rows.x + columns.y) + plane(rows.y + columns.y))) * 0.25;
}`;

export function webgl({ plane }: HalveInputs): [tf.Tensor2D] {
  const [height, width] = plane.shape;
  return draw({
    source: SOURCE,
    inputs: { plane },
    integers: { height, width },
    outputs: ['mean'],
    shape: halfShape(plane),
  });
}
