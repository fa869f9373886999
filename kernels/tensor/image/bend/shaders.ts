import * as tf from '@tensorflow/tfjs-core';
import type { Drawer } from '../../../runtime/both-gpus.js';
import { TILE } from '../steer/portable.js';
import { type Bending, type BendInputs, DIRECTIONS, scheduleOf } from './portable.js';

const SHARED = `
int placeOf(int row, int column) {
  return min(max(row, 0), height - 1) * width + min(max(column, 0), width - 1);
}
float secondDifference(int row, int column, int down, int across) {
  float own = plane(row * width + column);
  return (own - plane(placeOf(row - down, column - across))) + (own - plane(placeOf(row + down, column + across)));
}
float weightOf(int row, int column, int kind) {
  if (kind != 0 && (row < 1 || row > height - 2)) { return 0.0; }
  if (kind != 1 && (column < 1 || column > width - 2)) { return 0.0; }
  if (row < 0 || row >= height || column < 0 || column >= width) { return 0.0; }
  int first = 4 * (row / ${TILE} * columns + column / ${TILE});
  if (row > 0 && row < height - 1 && column > 0 && column < width - 1) { return weights(first + kind); }
  return weights(first + kind) + weights(first + 2) + weights(first + 3);
}`;

const overDirections = (term: (down: number, across: number, kind: number) => string): string =>
  DIRECTIONS.map(([down, across], kind) => term(down, across, kind)).join(' + ');

const CURVATURE = `${SHARED}
void run(int at) {
  int row = at / width;
  int column = at % width;
  curvature = ${overDirections((down, across, kind) => `weightOf(row, column, ${kind}) * secondDifference(row, column, ${down}, ${across})`)};
}`;

const STEP = `${SHARED}
float term(int row, int column, int kind) {
  return weightOf(row, column, kind) * curvatures(placeOf(row, column));
}
float adjoint(int row, int column, int down, int across, int kind) {
  return 2.0 * term(row, column, kind) - term(row - down, column - across, kind) - term(row + down, column + across, kind);
}
void run(int at) {
  int row = at / width;
  int column = at % width;
  float change = 0.0;
  if (known(at) == 0.0) {
    float gradient = ${overDirections((down, across, kind) => `adjoint(row, column, ${down}, ${across}, ${kind})`)};
    gradient += tension * (secondDifference(row, column, 0, 1) + secondDifference(row, column, 1, 0));
    change = momentum * changes(at) - rate * gradient;
  }
  nextPlane = plane(at) + change;
  nextChange = change;
}`;

export const shaders =
  (draw: Drawer) =>
  ({ plane: start, known, weights }: BendInputs, bending: Bending): [tf.Tensor2D] => {
    const { shape } = start;
    const integers = { height: shape[0], width: shape[1], columns: weights.shape[1] / 4 };
    let state: tf.Tensor2D[] | undefined;
    for (const { momentum, rate } of scheduleOf(bending)) {
      const [plane, changes] = state ?? [start, known];
      const [curvatures] = draw({
        source: CURVATURE,
        inputs: { plane, weights },
        integers,
        outputs: ['curvature'],
        shape,
        visits: 16,
      });
      const next = draw<tf.Tensor2D[]>({
        source: STEP,
        inputs: { plane, changes, known, weights, curvatures },
        integers,
        // At the first step `known` stands for the last move, since it is 0 in the holes.
        reals: { momentum, rate, tension: bending.tension },
        outputs: ['nextPlane', 'nextChange'],
        shape,
        visits: 32,
      });
      tf.dispose([curvatures, ...(state ?? [])]);
      state = next;
    }
    return [state?.[0] ?? tf.clone(start)];
  };
