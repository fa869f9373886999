import type * as tf from '@tensorflow/tfjs-core';
import type { Drawer } from '../../../runtime/both-gpus.js';
import { axesOf } from '../common/grid.js';
import { TINY } from '../common/model.js';
import type { SplitState } from '../split-values/portable.js';
import type { EdgeStep, EdgeTerm, SplitEdges } from './portable.js';

const AXES = `
int pick(int axis, int ofDepth, int ofHeight, int ofWidth) {
  if (axis == 0) { return ofDepth; }
  if (axis == 1) { return ofHeight; }
  return ofWidth;
}
float weightOf(int axis) {
  if (axis == 0) { return depthWeight; }
  if (axis == 1) { return heightWeight; }
  return widthWeight;
}
int sideOf(int axis) { return pick(axis, depth, height, width); }
int strideOf(int axis) { return pick(axis, height * width, width, 1); }
int placeOf(int pixel, int axis) { return pixel / strideOf(axis) % sideOf(axis); }
int edgeOf(int pixel, int axis) { return (axis - firstAxis) * depth * height * width + pixel; }
int neighbour(int pixel, int axis, int offset) {
  int place = placeOf(pixel, axis);
  return pixel + ((place + sideOf(axis) + offset) % sideOf(axis) - place) * strideOf(axis);
}`;

const STEP = `${AXES}
float movedState(int pixel, int axis) {
  int edge = edgeOf(pixel, axis);
  float difference = weightOf(axis) * (plane(neighbour(pixel, axis, 1)) - plane(pixel));
  return state(edge) + relaxation * (difference - 0.5 * (state(edge) + reflection(edge)));
}
float counts(int pixel, int axis) {
  for (int own = 0; own < 3; own++) {
    int last = placeOf(pixel, own);
    if (own == axis) { last += 1; }
    if (last >= pick(own, planes, rows, columns)) { return 0.0; }
  }
  return 1.0;
}
void run(int at) {
  int pixel = at % (depth * height * width);
  int axis = firstAxis + at / (depth * height * width);
  float moved = movedState(pixel, axis);
  float squares = moved * moved;
  for (int other = firstAxis; other < 3 * isotropic; other++) {
    if (other != axis) {
      float beside = counts(pixel, other) * movedState(pixel, other);
      squares += beside * beside;
    }
  }
  float share = threshold / max(sqrt(squares), threshold + ${TINY});
  nextState = moved;
  nextReflection = moved - 2.0 * share * counts(pixel, axis) * moved;
}`;

const PULL = `${AXES}
void run(int at) {
  float sum = 0.0;
  for (int axis = firstAxis; axis < 3; axis++) {
    sum += weightOf(axis) * (reflection(edgeOf(neighbour(at, axis, -1), axis)) - reflection(edgeOf(at, axis)));
  }
  pull = sum;
}`;

export const shaders =
  (draw: Drawer) =>
  (inputs: SplitEdges, term: EdgeTerm): EdgeStep => {
    const { threshold, relaxation } = term;
    const [depth, height, width] = term.sides;
    const [planes, rows, columns] = term.extent;
    const [depthWeight, heightWeight, widthWeight] = term.weights;
    const grid = { depth, height, width, firstAxis: axesOf(term.sides)[0] };
    const weights = { depthWeight, heightWeight, widthWeight };
    const [state, reflection] = draw<SplitState>({
      source: STEP,
      inputs: { ...inputs },
      integers: { ...grid, planes, rows, columns, isotropic: Number(term.isotropic) },
      reals: { ...weights, threshold, relaxation },
      outputs: ['nextState', 'nextReflection'],
      shape: inputs.state.shape,
      visits: 8,
    });
    const [pull] = draw<[tf.Tensor2D]>({
      source: PULL,
      inputs: { reflection },
      integers: grid,
      reals: weights,
      outputs: ['pull'],
      shape: inputs.plane.shape,
      visits: 4,
    });
    return [state, reflection, pull];
  };
