// x = shrink(y − Dᵀp), as in ../common/model.ts.
import * as tf from '@tensorflow/tfjs-core';
import type { PlanePenalty, PlaneState } from '../common/model.js';
import { edgesOf, shrink, unshrunk } from '../common/portable.js';

export function portable(
  { plane, dual, anchor }: PlaneState,
  penalty: PlanePenalty,
): [tf.Tensor2D] {
  return [tf.clone(shrink(unshrunk(plane, edgesOf(dual)), anchor, penalty))];
}
