// A workgroup sums one row of the terms in ../gap/portable.ts.
import type * as tf from '@tensorflow/tfjs-core';
import { dispatch } from '../../../runtime/wgsl/dispatch.js';
import { lanesToSum, sumOverLanes } from '../../../runtime/wgsl/reduce.js';
import type { PlanePenalty } from '../common/model.js';
import { UNSHRUNK_SOURCE, volumeNumbers, volumeSource } from '../common/volume.js';
import type { GapInputs } from '../gap/portable.js';

const source = ({ candidate }: GapInputs): string => `
fn candidateAt(voxel: i32) -> f32 {
  return ${candidate ? 'candidate[voxel]' : 'shrink(unshrunk(voxel), voxel)'};
}

fn gapAndObjective(voxel: i32) -> vec2f {
  let u = unshrunk(voxel);
  let x = shrink(u, voxel);
  let z = ${candidate ? 'candidateAt(voxel)' : 'x'};
  let hasNext = positionOf(voxel) + 1 < sides();
  var cost = given.sparsity * abs(z);
  var paid = (u - x) * z;
  for (var axis = 0; axis < 3; axis++) {
    if (!hasNext[axis] || !isOpen(voxel, axis)) { continue; }
    let slope = candidateAt(voxel + strides()[axis]) - z;
    cost += lambdas()[axis] * abs(slope);
    paid += dual[edgeOf(voxel, axis)] * slope;
  }
  let distances = z - vec2f(x, plane[voxel]);
  return vec2f(cost - paid, cost) + 0.5 * distances * distances;
}

fn run(row: i32, lane: i32) {
  var own = vec2f(0);
  for (var column = lane; column < given.width; column += LANES) {
    own += gapAndObjective(row * given.width + column);
  }
  let total = sumOverLanes(own, lane);
  if (lane < 2) { sums[2 * row + lane] = total[lane]; }
}`;

export function wgsl(inputs: GapInputs, penalty: PlanePenalty): [tf.Tensor2D] {
  const { plane, dual, mask, candidate } = inputs;
  const [rows, width] = plane.shape;
  const model = volumeSource({ plane, mask }, penalty) + UNSHRUNK_SOURCE;
  return dispatch({
    ...volumeNumbers(inputs, penalty),
    inputs: { plane, dual, mask, candidate },
    source: model + sumOverLanes('vec2f') + source(inputs),
    outputs: { sums: [rows, 2] },
    groups: rows,
    lanes: lanesToSum(width),
    visits: Math.ceil(width / lanesToSum(width)),
  });
}
