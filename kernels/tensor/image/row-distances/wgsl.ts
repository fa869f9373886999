import type * as tf from '@tensorflow/tfjs-core';
import { lanesToSum, sumOverLanes } from '../../../runtime/wgsl/reduce.js';
import { dispatch } from '../../../runtime/wgsl/dispatch.js';
import type { DistanceInputs } from './portable.js';

const SOURCE = `${sumOverLanes('f32')}
fn run(row: i32, lane: i32) {
  var own = 0.0;
  for (var column = lane; column < given.width; column += LANES) {
    let change = ends[row * given.width + column] - starts[row * given.width + column];
    own += change * change;
  }
  let total = sumOverLanes(own, lane);
  if (lane == 0) { sums[row] = total; }
}`;

export function wgsl({ from, to }: DistanceInputs): [tf.Tensor1D] {
  const [height, width] = from.shape;
  const lanes = lanesToSum(width);
  return dispatch({
    source: SOURCE,
    inputs: { starts: from, ends: to },
    integers: { width },
    outputs: { sums: [height] },
    groups: height,
    lanes,
    visits: Math.ceil(width / lanes),
  });
}
