// The taut string, one invocation a row, in linear time. The solution is the slope of the shortest
// path through the running sums of u, give or take each edge's bound. From the last point that is
// certain, a queue for each side holds the pieces of that side's hull; when one hull crosses the
// other, the other's first piece is certain too.
//
// A piece keeps its own sum of u, apart from the bounds at its ends: in float32, running sums would
// lose the values of a long row, and a large bound would swamp them.
import type * as tf from '@tensorflow/tfjs-core';
import { dispatch } from '../../../runtime/webgpu/dispatch.js';
import type { ChainInputs } from './host.js';

const SOURCE = `
// The path's place after 'position' values, as its offset from their sum.
struct Knot { position: i32, offset: f32 }

const SIGNS = vec2f(1, -1);
var<private> row: i32;
var<private> certain: Knot;
// For each side, where its queue lies in 'sums' and 'ends'.
var<private> heads: vec2i;
var<private> tails: vec2i;

fn knotAt(position: i32, side: i32) -> Knot {
  if (position == given.width) { return Knot(position, 0); }
  return Knot(position, SIGNS[side] * min(strengths[row] * edges[position - 1], 1e30));
}

fn startOf(piece: i32, side: i32) -> Knot {
  if (piece == heads[side]) { return certain; }
  return knotAt(i32(ends[piece - 1]), side);
}

fn slopeOf(piece: i32, side: i32) -> f32 {
  let start = startOf(piece, side);
  let end = knotAt(i32(ends[piece]), side);
  return (sums[piece] + (end.offset - start.offset)) / f32(end.position - start.position);
}

fn settleFirst(side: i32) {
  let slope = slopeOf(heads[side], side);
  let end = knotAt(i32(ends[heads[side]]), side);
  for (var at = certain.position; at < end.position; at++) { fused[row * given.width + at] = slope; }
  certain = end;
  heads[side]++;
}

fn extend(side: i32, at: i32) {
  let sign = SIGNS[side];
  var last = tails[side];
  sums[last] = values[row * given.width + at];
  ends[last] = f32(at + 1);
  while (last > heads[side] && sign * slopeOf(last - 1, side) >= sign * slopeOf(last, side)) {
    sums[last - 1] += sums[last];
    last--;
    ends[last] = f32(at + 1);
  }
  tails[side] = last + 1;

  let other = 1 - side;
  while (last == heads[side] && heads[other] < tails[other] && i32(ends[heads[other]]) <= at) {
    if (sign * slopeOf(last, side) >= sign * slopeOf(heads[other], other)) { break; }
    sums[last] -= sums[heads[other]];
    settleFirst(other);
  }
}

fn run(group: i32, lane: i32) {
  row = group;
  heads = (2 * row + vec2i(0, 1)) * given.width;
  tails = heads;
  for (var step = 0; step < 2 * given.width; step++) { extend(step & 1, step >> 1); }
  while (heads[0] < tails[0]) { settleFirst(0); }
}`;

export function webgpu({ values, strengths, edges }: ChainInputs): [tf.Tensor2D] {
  const [rows, width] = values.shape;
  const queues = [rows, 2, width];
  const [fused] = dispatch<tf.Tensor2D[]>({
    source: SOURCE,
    inputs: { values, strengths, edges },
    integers: { width },
    outputs: { fused: values.shape, sums: queues, ends: queues },
    // Rows branch differently, so in one workgroup they would only wait for each other.
    groups: rows,
    lanes: 1,
  });
  return [fused];
}
