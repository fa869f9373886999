// The terms of portable.ts, as a matrix with two rows for each row of the plane.
import * as tf from '@tensorflow/tfjs-core';
import type { PlanePenalty } from '../common/model.js';
import { modelArguments } from '../common/shader.js';
import { modelSource } from '../common/webgl.js';
import { sumRows } from '../../../runtime/webgl/reduce.js';
import type { GapInputs } from './portable.js';

const source = ({ candidate }: GapInputs, { isotropic }: PlanePenalty): string => `
float candidateAt(Place at) {
  return ${candidate ? 'candidate(indexOf(at))' : 'shrink(unshrunk(at), at)'};
}

vec2 gapAndObjective(Place at) {
  float u = unshrunk(at);
  float x = shrink(u, at);
  float z = ${candidate ? 'candidateAt(at)' : 'x'};
  Edges slopes = Edges(0);
  float paid = (u - x) * z;
  for (int axis = 0; axis < AXES; axis++) {
    if (isJoined(at, at + along(axis))) slopes[axis] = candidateAt(at + along(axis)) - z;
    paid += flowAt(at, axis) * slopes[axis];
  }
  float variation = ${isotropic ? 'length(weights() * slopes)' : 'dot(weights(), abs(slopes))'};
  float cost = lambda * variation + sparsity * abs(z);
  vec2 distances = z - vec2(x, plane(indexOf(at)));
  return vec2(cost - paid, cost) + 0.5 * distances * distances;
}

float term(int row, int column) {
  return gapAndObjective(placeOf(row / 2 * width + column))[row % 2];
}`;

export function webgl(inputs: GapInputs, penalty: PlanePenalty): [tf.Tensor2D] {
  const { plane, dual, mask, candidate } = inputs;
  const [height, width] = plane.shape;
  const terms = {
    ...modelArguments({ plane, dual }, penalty),
    inputs: { plane, dual, mask, candidate },
    source: modelSource({ plane, dual, mask }, penalty) + source(inputs, penalty),
  };
  return [tf.reshape(sumRows(terms, [2 * height, width]), [height, 2])];
}
