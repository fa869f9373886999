// The prox of P within lower ≤ x ≤ upper, from that of P alone.
import * as tf from '@tensorflow/tfjs-core';
import type { Scope } from '../../../core/run.js';
import type { Bounds, Lambdas } from '../../../penalties/types.js';
import { type ExactProx, inTurn, pushedBack } from './composed-prox.js';
import type { TensorPenalty, TensorProx } from './prox.js';
import { uploadRows } from './tensors.js';

/** Clips each row to its own bounds. A coefficient is `unit` times its value in a tensor. */
export function uploadClip(bounds: Bounds[], unit: number, scope: Scope): ExactProx {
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

export interface BoundedBatch {
  /** These two have an entry for each fit. */
  bounds: Bounds[];
  strengths: Lambdas[];
  unit: number;
}

export function boundedProx(
  penalty: TensorPenalty,
  { bounds, strengths, unit }: BoundedBatch,
  scope: Scope,
): TensorProx {
  const free = penalty.proxFor(strengths, scope);
  const clip = uploadClip(bounds, unit, scope);
  // Bounds that are the same for all coefficients keep their order, which is all that a fusion depends on.
  const isExact =
    penalty.kind === 'separable' ||
    (penalty.kind === 'fusion' && [...new Set(bounds)].every(areUniform));
  const apply = isExact
    ? inTurn(free, clip)
    : pushedBack(free, clip, uploadRows(strengths.map(penalty.slopes), scope));
  return { thresholds: free.thresholds, apply };
}
