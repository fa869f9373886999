// A penalty plus λ Σ w_g‖β_g‖₂ on tensors.
import * as tf from '@tensorflow/tfjs-core';
import { multiplySparseRows } from '../../../../kernels/tensor/regression/sparse-rows/index.js';
import type { Scope } from '../../../core/run.js';
import { tabulate } from '../../../core/vector.js';
import { membersOf } from '../../../penalties/group-norms.js';
import type { GroupNorms, Lambdas } from '../../../penalties/types.js';
import { type ExactProx, inTurn, pushedBack } from './composed-prox.js';
import type { TensorPenalty, TensorProx } from './prox.js';
import { uploadEntries, uploadRows } from './tensors.js';

/** The divisor for a group of zeros, in place of its norm. */
const SMALLEST_NORM = 1e-30;

export function withGroups(rest: TensorPenalty, norms: GroupNorms, shared: Scope): TensorPenalty {
  const { lambda, groups, weights } = norms;
  const owners = new Int32Array(groups.columns);
  for (let group = 0; group < groups.rows; group++) {
    for (const member of membersOf(groups, group)) owners[member] = group;
  }
  // ‖β_g‖₂ ≥ ‖β_g‖₁ / √(size of g)
  const least = tabulate(
    owners.length,
    (at) => weights[owners[at]] / Math.sqrt(membersOf(groups, owners[at]).length),
  );
  const factors = tabulate(owners.length, (at) => rest.factors[at] + least[at]);
  const members = uploadEntries({ ...groups, values: groups.values.map(() => 1) }, shared);
  const ownerOf = shared.own(tf.tensor1d(owners, 'int32'));

  function thresholdOf(own: number, ofRest: number): number {
    let threshold = Infinity;
    factors.forEach((factor, at) => {
      const total = ofRest * rest.factors[at] + own * least[at];
      threshold = Math.min(threshold, factor && total / factor);
    });
    return threshold;
  }

  function proxFor(strengths: Lambdas[], scope: Scope): TensorProx {
    const first = rest.proxFor(strengths, scope);
    const radii = uploadRows(
      strengths.map((own) => tabulate(groups.rows, (group) => own[lambda] * weights[group])),
      scope,
    );
    const shrink: ExactProx = (values) => {
      const vectors = tf.mul<tf.Tensor2D>(values, values);
      const lengths = tf.sqrt(multiplySparseRows({ vectors, ...members }, {})[0]);
      const shares = tf.div(tf.relu(tf.sub(lengths, radii)), tf.maximum(lengths, SMALLEST_NORM));
      return tf.mul(values, tf.gather(shares, ownerOf, 1));
    };
    // A lasso's prox keeps the signs, so the groups' can simply follow it.
    const composed =
      rest.kind === 'separable'
        ? inTurn(first, shrink)
        : pushedBack(first, shrink, uploadRows(strengths.map(rest.slopes), scope));
    return {
      apply: (values, call) => ({ ...composed(values, call), unclipped: undefined }),
      thresholds: strengths.map((own, fit) => thresholdOf(own[lambda], first.thresholds[fit])),
    };
  }

  return {
    kind: 'groups',
    factors,
    width: rest.width,
    slopes: (own) => rest.slopes(own).map((slope, at) => slope + own[lambda] * weights[owners[at]]),
    proxFor,
  };
}
