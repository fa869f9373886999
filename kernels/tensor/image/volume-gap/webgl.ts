// The terms of ../gap/portable.ts, as a matrix with two rows for each row of the volume.
import * as tf from '@tensorflow/tfjs-core';
import { sumRows } from '../../../runtime/webgl/reduce.js';
import type { PlanePenalty } from '../common/model.js';
import { volumeNumbers } from '../common/volume.js';
import { volumeSource } from '../common/volume-webgl.js';
import type { GapInputs } from '../gap/portable.js';

const source = ({ candidate }: GapInputs): string => `
float candidateAt(int voxel) {
  return ${candidate ? 'candidate(voxel)' : 'shrink(unshrunk(voxel), voxel)'};
}

float term(int row, int column) {
  int voxel = row / 2 * width + column;
  float z = candidateAt(voxel);
  float u = unshrunk(voxel);
  float x = shrink(u, voxel);
  vec2 costAndPaid = vec2(sparsity * abs(z), (u - x) * z);
  for (int axis = 0; axis < 3; axis++) {
    float slope = hasEdge(voxel, axis) ? candidateAt(voxel + strides()[axis]) - z : 0.0;
    costAndPaid += vec2(lambdas()[axis] * abs(slope), flowAt(voxel, axis) * slope);
  }
  bool isGap = row % 2 == 0;
  float away = z - (isGap ? x : plane(voxel));
  return costAndPaid.x - (isGap ? costAndPaid.y : 0.0) + 0.5 * away * away;
}`;

export function webgl(inputs: GapInputs, penalty: PlanePenalty): [tf.Tensor2D] {
  const { plane, dual, mask, candidate } = inputs;
  const [rows, width] = plane.shape;
  const terms = {
    ...volumeNumbers(inputs, penalty),
    inputs: { plane, dual, mask, candidate },
    source: volumeSource({ plane, dual, mask }, penalty) + source(inputs),
  };
  return [tf.reshape(sumRows(terms, [2 * rows, width]), [rows, 2])];
}
