// A workgroup sums one row of the terms in portable.ts.
import type * as tf from '@tensorflow/tfjs-core';
import type { PlanePenalty } from '../common/model.js';
import { modelArguments } from '../common/shader.js';
import { eachAxis, modelSource } from '../common/wgsl.js';
import { dispatch } from '../../../runtime/wgsl/dispatch.js';
import { lanesToSum, sumOverLanes } from '../../../runtime/wgsl/reduce.js';
import type { GapInputs } from './portable.js';

const source = ({ candidate }: GapInputs, penalty: PlanePenalty): string => `
fn candidateAt(at: Place) -> f32 {
  return ${candidate ? 'candidate[nearestIndex(at)]' : 'shrink(unshrunk(at), at)'};
}

fn gapAndObjective(at: Place) -> vec2f {
  let u = unshrunk(at);
  let x = shrink(u, at);
  let z = ${candidate ? 'candidateAt(at)' : 'x'};
  let slopes = ${eachAxis(penalty, (axis) => `select(0, candidateAt(at + along(${axis})) - z, hasEdge(at, ${axis}))`)};
  let variation = ${penalty.isotropic ? 'length(weights() * slopes)' : 'dot(weights(), abs(slopes))'};
  let cost = given.lambda * variation + given.sparsity * abs(z);
  let paid = dot(${eachAxis(penalty, (axis) => `flowAt(at, ${axis})`)}, slopes) + (u - x) * z;
  let distances = z - vec2f(x, plane[indexOf(at)]);
  return vec2f(cost - paid, cost) + 0.5 * distances * distances;
}

fn run(row: i32, lane: i32) {
  var own = vec2f(0);
  let first = placeOf(row * given.width);
  for (var column = lane; column < given.width; column += LANES) {
    own += gapAndObjective(first + column * along(0));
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
