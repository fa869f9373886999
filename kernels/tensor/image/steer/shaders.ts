import type * as tf from '@tensorflow/tfjs-core';
import type { Drawer } from '../../../runtime/both-gpus.js';
import {
  CHECKER,
  SLOPE_SHARE,
  type Steering,
  type SteerInputs,
  TILE,
  tilesOf,
} from './portable.js';

/** Five a tile: the means of gx, gy, gx², gx·gy and gy². */
const MOMENTS = `
float pixel(int row, int column) { return plane(max(row, 0) * width + max(column, 0)); }
void run(int at) {
  int kind = at % 5;
  float sum = 0.0;
  for (int place = 0; place < ${TILE ** 2}; place++) {
    int row = min(at / 5 / columns * ${TILE} + place / ${TILE}, height - 2);
    int column = min(at / 5 % columns * ${TILE} + place % ${TILE}, width - 2);
    float falling = pixel(row + 1, column + 1) - pixel(row, column);
    float rising = pixel(row, column + 1) - pixel(row + 1, column);
    float across = 0.5 * (falling + rising);
    float down = 0.5 * (falling - rising);
    if (kind == 0) { sum += across; }
    if (kind == 1) { sum += down; }
    if (kind == 2) { sum += across * across; }
    if (kind == 3) { sum += across * down; }
    if (kind == 4) { sum += down * down; }
  }
  moment = sum / ${TILE ** 2}.0;
}`;

const WEIGHTS = `
float around(int tile, int kind) {
  float sum = 0.0;
  for (int down = -1; down < 2; down++) {
    for (int across = -1; across < 2; across++) {
      int row = min(max(tile / columns + down, 0), rows - 1);
      int column = min(max(tile % columns + across, 0), columns - 1);
      sum += float((2 - down * down) * (2 - across * across)) * moments(5 * (row * columns + column) + kind);
    }
  }
  return sum / 16.0;
}
void run(int at) {
  float x = around(at / 4, 0);
  float y = around(at / 4, 1);
  float even = ${SLOPE_SHARE} * (x * x + y * y) + leastVariance;
  float xx = around(at / 4, 2) - x * x + even;
  float yy = around(at / 4, 4) - y * y + even;
  float skew = (xx - yy) / (xx + yy);
  float shear = 2.0 * (around(at / 4, 3) - x * y) / (xx + yy);
  float diagonal = 0.25 * (2.0 - ${CHECKER} * (1.0 - abs(shear)));
  float side = float(2 * (at % 2) - 1);
  float own = 1.0 - 2.0 * diagonal + side * skew;
  if (at % 4 > 1) { own = diagonal + 0.5 * side * shear; }
  weight = own / (1.0 + sqrt(skew * skew + shear * shear));
}`;

export const shaders =
  (draw: Drawer) =>
  ({ plane }: SteerInputs, { leastVariance }: Steering): [tf.Tensor2D] => {
    const [[height, width], [rows, columns]] = [plane.shape, tilesOf(plane)];
    const [moments] = draw({
      source: MOMENTS,
      inputs: { plane },
      integers: { height, width, columns },
      outputs: ['moment'],
      shape: [rows, 5 * columns],
      visits: 4 * TILE ** 2,
    });
    return draw({
      source: WEIGHTS,
      inputs: { moments },
      integers: { rows, columns },
      reals: { leastVariance },
      outputs: ['weight'],
      shape: [rows, 4 * columns],
      visits: 45,
    });
  };
