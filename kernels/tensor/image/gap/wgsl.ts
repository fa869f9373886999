// A workgroup sums one row of the terms in portable.ts.
import type * as tf from '@tensorflow/tfjs-core';
import type { PlanePenalty } from '../common/model.js';
import { modelArguments } from '../common/shader.js';
import { modelSource } from '../common/wgsl.js';
import { dispatch } from '../../../runtime/wgsl/dispatch.js';
import { lanesToSum, sumOverLanes } from '../../../runtime/wgsl/reduce.js';
import type { GapInputs } from './portable.js';

const source = ({ candidate }: GapInputs, { isotropic }: PlanePenalty): string => `
fn candidateAt(at: vec2i) -> f32 {
  return ${candidate ? 'candidate[indexOf(at)]' : 'shrink(unshrunk(at), at)'};
}

fn gapAndObjective(at: vec2i) -> vec2f {
  let u = unshrunk(at);
  let x = shrink(u, at);
  let z = ${candidate ? 'candidateAt(at)' : 'x'};
  var slopes = vec2f(0);
  if (hasEdges(at).x) { slopes.x = candidateAt(at + RIGHT) - z; }
  if (hasEdges(at).y) { slopes.y = candidateAt(at + DOWN) - z; }
  let variation = ${isotropic ? 'length(slopes)' : 'abs(slopes.x) + abs(slopes.y)'};
  let cost = given.lambda * variation + given.sparsity * abs(z);
  let paid = dot(flowsAt(at), slopes) + (u - x) * z;
  let distances = z - vec2f(x, plane[indexOf(at)]);
  return vec2f(cost - paid, cost) + 0.5 * distances * distances;
}

fn run(row: i32, lane: i32) {
  var own = vec2f(0);
  for (var column = lane; column < given.width; column += LANES) {
    own += gapAndObjective(vec2i(column, row));
  }
  let total = sumOverLanes(own, lane);
  if (lane < 2) { sums[2 * row + lane] = total[lane]; }
}`;

export function wgsl(inputs: GapInputs, penalty: PlanePenalty): [tf.Tensor2D] {
  const { plane, dual, mask, candidate } = inputs;
  const [height, width] = plane.shape;
  return dispatch({
    ...modelArguments({ plane, dual }, penalty),
    inputs: { plane, dual, mask, candidate },
    source:
      modelSource({ plane, dual, mask }, penalty) + sumOverLanes('vec2f') + source(inputs, penalty),
    outputs: { sums: [height, 2] },
    groups: height,
    lanes: lanesToSum(width),
    visits: Math.ceil(width / lanesToSum(width)),
  });
}
