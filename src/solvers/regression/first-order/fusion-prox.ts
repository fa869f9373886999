// The proxes of chains and of all pairs on tensors, put together as in src/penalties.
import * as tf from '@tensorflow/tfjs-core';
import { fuseChains } from '../../../../kernels/tensor/regression/fuse-chains/index.js';
import { fusePairs, pairEdges } from '../../../../kernels/tensor/regression/fuse-pairs/index.js';
import type { Scope } from '../../../core/run.js';
import { largestMagnitude, tabulate } from '../../../core/vector.js';
import { fusionSlopes } from '../../../penalties/sparse-fusion.js';
import type { Lambdas } from '../../../penalties/types.js';
import type { TensorPenalty, TensorProx } from './prox.js';
import { sparsityPenalty } from './sparsity-prox.js';
import { uploadPerFit, uploadRows, uploadVector } from './tensors.js';

/**
 * Active-set steps in one FISTA iteration, starting from the previous iteration's segments. Twice
 * as many are taken before a gap is measured. On simulated problems two did about as well as the
 * exact prox, and one often failed to converge.
 */
const STEPS = 3;
/**
 * Steps at the first call, which has no segments to start from. Each step can double their number.
 */
const FIRST_STEPS = 16;

export interface TensorFusion {
  factors: Float64Array;
  /** A chain's edges, or all pairs. */
  layout: Float64Array | 'pairs';
  /** Set for OSCAR. */
  tiesMagnitudes?: boolean;
}

/** The prox as fusions of some `parts` of the values, which `join` then puts together. */
interface Recipe {
  parts(values: tf.Tensor2D): tf.Tensor2D[];
  join(fused: tf.Tensor2D[], values: tf.Tensor2D): tf.Tensor2D;
}

function shrinking({ apply }: TensorProx): Recipe {
  return { parts: (values) => [values], join: ([values]) => apply(values, {}).result };
}

function shifting(
  { factors, tiesMagnitudes }: TensorFusion,
  strengths: Lambdas[],
  scope: Scope,
): Recipe {
  const share = tiesMagnitudes ? (factors.length - 1) / 2 : 0;
  const shifts = uploadRows(
    strengths.map(({ lambda1, lambda2 }) =>
      tabulate(factors.length, (at) => lambda1 * factors[at] + lambda2 * share),
    ),
    scope,
  );
  if (tiesMagnitudes) {
    return {
      parts: (values) => [tf.sub(tf.abs(values), shifts)],
      join: ([magnitudes], values) => tf.mul(tf.relu(magnitudes), tf.sign(values)),
    };
  }
  return {
    parts: (values) => [tf.sub(values, shifts), tf.add(values, shifts)],
    join: ([above, below]) => tf.add(tf.relu(above), tf.minimum(below, 0)),
  };
}

export function fusionPenalty(fusion: TensorFusion, shared: Scope): TensorPenalty {
  const { factors, layout, tiesMagnitudes } = fusion;
  const size = factors.length;
  const isUniform = !tiesMagnitudes && factors.every((factor) => factor === factors[0]);
  const sparsity = isUniform && sparsityPenalty(factors, shared);
  const fuse = layout === 'pairs' ? fusePairs : fuseChains;
  const edges = uploadVector(layout === 'pairs' ? pairEdges(size) : layout, shared);
  // OSCAR's pairs add at least λ₂(p − 1)/2 to the factor of every magnitude.
  const extra = tiesMagnitudes ? (size - 1) / 2 / (largestMagnitude(factors) || 1) : 0;

  const proxFor = (lambdas: Lambdas[], scope: Scope): TensorProx => {
    const { parts, join } = sparsity
      ? shrinking(sparsity.proxFor(lambdas, scope))
      : shifting(fusion, lambdas, scope);
    const strengths = uploadPerFit(
      lambdas.map(({ lambda2 }) => (tiesMagnitudes ? lambda2 / 2 : lambda2)),
      scope,
    );
    const apply: TensorProx['apply'] = (values, { memory, isMeasured }) => {
      const steps = memory ? (isMeasured ? 2 : 1) * STEPS : FIRST_STEPS;
      const outputs = parts(values).map((part, at) =>
        fuse({ values: part, strengths, edges, signs: memory?.[at] }, { steps }),
      );
      const [fused, signs, errors] = [0, 1, 2].map((at) => outputs.flatMap((own) => own[at] ?? []));
      return {
        result: join(fused, values),
        memory: signs,
        ...(isMeasured && errors.length > 0 && { errors: errors.reduce((a, b) => tf.add(a, b)) }),
      };
    };
    return { apply, thresholds: lambdas.map(({ lambda1, lambda2 }) => lambda1 + extra * lambda2) };
  };
  const slopes = fusionSlopes(factors, layout);
  return { kind: 'fusion', factors, slopes, width: 2 * size, proxFor };
}
