import type * as tf from '@tensorflow/tfjs-core';
import { draw } from '../../../runtime/webgl/draw.js';
import { type RefineInputs, TAPS } from './portable.js';

const SOURCE = `
const vec4 TAPS = vec4(${TAPS.join(', ')});

ivec4 sources(int index, int size) {
  return clamp((index >> 1) + ivec4(-2, -1, 0, 1) * (1 - 2 * (index & 1)), 0, (size - 1) >> 1);
}

void run(int index) {
  ivec4 rows = sources(index / width, height) * ((width + 1) >> 1);
  ivec4 columns = sources(index % width, width);
  float change = 0.0;
  for (int tap = 0; tap < 16; tap++) {
    int at = rows[tap >> 2] + columns[tap & 3];
    change += TAPS[tap >> 2] * TAPS[tap & 3] * (coarse(at) - halved(at));
  }
  refined = plane(index) + change;
}`;

export function webgl(inputs: RefineInputs): [tf.Tensor2D] {
  const { shape } = inputs.plane;
  const [height, width] = shape;
  return draw({
    source: SOURCE,
    inputs: { ...inputs },
    integers: { height, width },
    outputs: ['refined'],
    shape,
  });
}
