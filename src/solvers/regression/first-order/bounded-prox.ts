// The prox of P within lower ≤ x ≤ upper, from that of P alone.
//
// Clipping its result is exact if P is separable, or if all coefficients have the same bounds, since that
// keeps their order. Otherwise the bounds push back with a force w, found by Dykstra's iteration:
// x = prox(v − w), β = clip(x + w), w ← x + w − β. A call takes one such step, and the next resumes from its w.
import * as tf from '@tensorflow/tfjs-core';
import { reduceRows } from '../../../../kernels/tensor/regression/reduce-rows/index.js';
import type { Scope } from '../../../core/run.js';
import { tabulate } from '../../../core/vector.js';
import type { Bounds, Lambdas } from '../../../penalties/types.js';
import type { ProxCall, TensorProx } from './prox.js';
import { uploadRows } from './tensors.js';

/** Call it inside `tf.tidy`. */
export type Clip = (values: tf.Tensor2D, boosts?: ProxCall['boosts']) => tf.Tensor2D;

/** Holds each row within its own bounds. A coefficient is `unit` times its value in a tensor. */
export function uploadClip(bounds: Bounds[], unit: number, scope: Scope): Clip {
  const [lower, upper] = (['lower', 'upper'] as const).map((name) =>
    uploadRows(
      bounds.map((own) => own[name]),
      scope,
      1 / unit,
    ),
  );
  return (values, boosts) => {
    const [low, high] = [lower, upper].map((bound) => (boosts ? tf.div(bound, boosts) : bound));
    return tf.minimum(tf.maximum(values, low), high);
  };
}

const areUniform = ({ lower, upper }: Bounds): boolean =>
  [lower, upper].every((side) => side.every((bound) => bound === side[0]));

function clipped(free: TensorProx, clip: Clip): TensorProx['apply'] {
  return (values, call) => {
    const proxed = free.apply(values, call);
    return { ...proxed, unclipped: proxed.result, result: clip(proxed.result, call.boosts) };
  };
}

/** `slopes` are the most by which P changes for a unit of each coefficient. */
function pushedBack(free: TensorProx, clip: Clip, slopes: tf.Tensor2D): TensorProx['apply'] {
  return (values, { memory, isMeasured, boosts }) => {
    const force = memory?.[0] ?? tf.zerosLike(values);
    const proxed = free.apply(tf.sub(values, force), { memory: memory?.slice(1), isMeasured });
    const unclipped = tf.add<tf.Tensor2D>(proxed.result, force);
    const result = clip(unclipped, boosts);
    const nextForce = tf.sub<tf.Tensor2D>(unclipped, result);
    const held = { ...proxed, result, unclipped, memory: [nextForce, ...proxed.memory] };
    if (!isMeasured) return held;
    // The subgradient is that at x, so at β it leaves a slack of at most 2P(β − x).
    const moves = tf.mul<tf.Tensor2D>(tf.abs(tf.sub(result, proxed.result)), slopes);
    const slack = tf.mul<tf.Tensor2D>(reduceRows({ values: moves }, {})[0], 2);
    return {
      ...held,
      slack: proxed.slack ? tf.add<tf.Tensor2D>(tf.abs(proxed.slack), slack) : slack,
    };
  };
}

export interface BoundedBatch {
  /** These two have an entry for each fit. */
  bounds: Bounds[];
  strengths: Lambdas[];
  unit: number;
  factors: Float64Array;
  /** The `strongestPull` of the fusion, or 0. */
  pull: number;
}

export function boundedProx(free: TensorProx, batch: BoundedBatch, scope: Scope): TensorProx {
  const { bounds, strengths, unit, factors, pull } = batch;
  const { thresholds } = free;
  const clip = uploadClip(bounds, unit, scope);
  if (pull === 0 || [...new Set(bounds)].every(areUniform)) {
    return { thresholds, apply: clipped(free, clip) };
  }
  const slopes = strengths.map(({ lambda1, lambda2 }) =>
    tabulate(factors.length, (at) => lambda1 * factors[at] + lambda2 * pull),
  );
  return { thresholds, apply: pushedBack(free, clip, uploadRows(slopes, scope)) };
}
