// The prox of λ₁ Σ cⱼ|xⱼ| on tensors.
import type * as tf from '@tensorflow/tfjs-core';
import { shrink } from '../../../../kernels/tensor/regression/gradient-steps/index.js';
import type { Scope } from '../../../core/run.js';
import { tabulate } from '../../../core/vector.js';
import type { Proxed, TensorPenalty } from './prox.js';
import { uploadPerFit, uploadVector } from './tensors.js';

export function sparsityPenalty(factors: Float64Array, shared: Scope): TensorPenalty {
  const uploaded = uploadVector(factors, shared);
  return {
    kind: 'separable',
    factors,
    slopes: ({ lambda1 }) => tabulate(factors.length, (at) => lambda1 * factors[at]),
    proxFor(strengths, scope) {
      const thresholds = strengths.map(({ lambda1 }) => lambda1);
      const terms = { thresholds: uploadPerFit(thresholds, scope), factors: uploaded };
      const apply = (values: tf.Tensor2D): Proxed => ({
        result: shrink({ values, ...terms }, {})[0],
        memory: [],
      });
      return { thresholds, apply };
    },
  };
}
