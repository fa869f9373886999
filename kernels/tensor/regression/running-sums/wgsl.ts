// A workgroup takes a row, and a lane a run of it. The lanes add up their runs' totals as portable.ts does
// with values, and each then carries the total before it through its own run.
import type * as tf from '@tensorflow/tfjs-core';
import { dispatch } from '../../../runtime/wgsl/dispatch.js';
import { lanesToSum } from '../../../runtime/wgsl/reduce.js';
import type { SumInputs } from './portable.js';

const SOURCE = `
var<workgroup> totals: array<f32, LANES>;

fn run(fit: i32, lane: i32) {
  let row = fit * given.size;
  let share = (given.size + LANES - 1) / LANES;
  let start = min(lane * share, given.size);
  let stop = min(start + share, given.size);
  // Where the segment that the run ends in begins.
  let origin = stop - 1 - i32(places[max(stop - 1, 0)]);
  var total = 0.0;
  for (var at = max(start, origin); at < stop; at++) { total += values[row + at]; }
  totals[lane] = total;
  for (var reach = 1; reach < LANES; reach *= 2) {
    workgroupBarrier();
    if (lane - reach >= origin / share) { total += totals[lane - reach]; }
    workgroupBarrier();
    totals[lane] = total;
  }
  workgroupBarrier();
  var carried = totals[max(lane - 1, 0)];
  var own = 0.0;
  for (var at = start; at < stop; at++) {
    if (places[at] == 0) { carried = 0; own = 0; }
    own += values[row + at];
    sums[row + at] = carried + own;
  }
}`;

export function wgsl({ values, places }: SumInputs): [tf.Tensor2D] {
  const [fits, size] = values.shape;
  return dispatch({
    source: SOURCE,
    inputs: { values, places },
    integers: { size },
    outputs: { sums: values.shape },
    groups: fits,
    lanes: lanesToSum(size),
  });
}
