// For total variation in ../common/model.ts, any plane z and any feasible p, with x = shrink(u):
//
//   objective = ½‖y − z‖² + λ·TV(z) + sparsity·‖z‖₁
//   gap       = λ·TV(z) − pᵀDz  +  ½‖z − x‖²  +  sparsity·‖z‖₁ − (u − x)ᵀz
//
// Each of the gap's three parts is non-negative pixel by pixel, so float32 sums of a row lose nothing
// to cancellation, as the difference of two objectives would. The caller adds the rows in float64.
import * as tf from '@tensorflow/tfjs-core';
import type { PlanePenalty, PlaneState } from '../common/model.js';
import {
  difference,
  edgeAxes,
  edgesOf,
  magnitude,
  openEdges,
  shrink,
  unfolded,
  unshrunk,
  weighted,
} from '../common/portable.js';

export interface GapInputs extends Omit<PlaneState, 'anchor'> {
  /** z. The default is x. */
  candidate?: tf.Tensor2D;
}

export function portable(inputs: GapInputs, penalty: PlanePenalty): [tf.Tensor2D] {
  const { plane, dual, mask, candidate } = unfolded(inputs, penalty);
  const flows = edgesOf(dual);
  const u = unshrunk(plane, flows);
  const x = shrink(u, undefined, penalty);
  const z = candidate ?? x;

  const slopes = edgeAxes(plane).map((axis) =>
    mask ? tf.mul(difference(z, axis), openEdges(mask, axis)) : difference(z, axis),
  );
  const counted = weighted(slopes, penalty);
  const variation = penalty.isotropic
    ? magnitude(counted)
    : tf.addN(counted.map((slope) => tf.abs(slope)));
  const cost = tf.add(tf.mul(variation, penalty.lambda), tf.mul(tf.abs(z), penalty.sparsity));
  const paid = tf.addN([
    ...flows.map((flow, kind) => tf.mul(flow, slopes[kind])),
    tf.mul(tf.sub(u, x), z),
  ]);
  const halfSquareFrom = (other: tf.Tensor): tf.Tensor =>
    tf.mul(tf.squaredDifference(z, other), 0.5);

  const terms = [
    tf.add(tf.sub(cost, paid), halfSquareFrom(x)),
    tf.add(cost, halfSquareFrom(plane)),
  ];
  return [
    tf.stack(
      terms.map((term) => tf.sum(tf.reshape(term, inputs.plane.shape), 1)),
      1,
    ) as tf.Tensor2D,
  ];
}
