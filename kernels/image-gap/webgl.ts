// A fragment sums a short run of the terms in portable.ts, and a stock operation adds up the runs.
import * as tf from '@tensorflow/tfjs-core';
import type { PlanePenalty } from '../image/model.js';
import { modelArguments } from '../image/shader.js';
import { modelSource } from '../image/webgl.js';
import { draw } from '../webgl/draw.js';
import type { GapInputs } from './portable.js';

const RUN = 16;

const source = ({ candidate }: GapInputs, { method }: PlanePenalty): string => `
float candidateAt(ivec2 at) {
  return ${candidate ? 'candidate(indexOf(at))' : 'shrink(unshrunk(at), at)'};
}

vec2 gapAndObjective(ivec2 at) {
  float u = unshrunk(at);
  float x = shrink(u, at);
  float z = ${candidate ? 'candidateAt(at)' : 'x'};
  vec2 slopes = vec2(0);
  if (isInside(at + RIGHT)) slopes.x = candidateAt(at + RIGHT) - z;
  if (isInside(at + DOWN)) slopes.y = candidateAt(at + DOWN) - z;
  float variation = ${method === 'tv' ? 'abs(slopes.x) + abs(slopes.y)' : 'length(slopes)'};
  float cost = lambda * variation + sparsity * abs(z);
  float paid = dot(flowsAt(at), slopes) + (u - x) * z;
  vec2 distances = z - vec2(x, plane(indexOf(at)));
  return vec2(cost - paid, cost) + 0.5 * distances * distances;
}

void run(int index) {
  int runs = (width + ${RUN - 1}) / ${RUN};
  int first = index % runs * ${RUN};
  vec2 total = vec2(0);
  for (int column = first; column < min(first + ${RUN}, width); column++) {
    total += gapAndObjective(ivec2(column, index / runs));
  }
  gap = total.x;
  objective = total.y;
}`;

export function webgl(inputs: GapInputs, penalty: PlanePenalty): [tf.Tensor2D] {
  const { plane, dual, candidate } = inputs;
  const [height, width] = plane.shape;
  const runs = draw({
    ...modelArguments({ plane, dual }, penalty),
    inputs: { plane, dual, candidate },
    source: modelSource({ plane, dual }, penalty) + source(inputs, penalty),
    outputs: ['gap', 'objective'],
    shape: [height, Math.ceil(width / RUN)],
  });
  const rows = runs.map((sums) => tf.sum(sums, 1));
  return [tf.stack(rows, 1) as tf.Tensor2D];
}
