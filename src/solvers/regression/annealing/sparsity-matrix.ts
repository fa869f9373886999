// She's T = [I; cD] on tensors. Weights and lambdas are thresholds on its rows, not part of it, so
// that one (TᵀT)⁻¹ serves a whole grid, and the smallest singular value of T is at least 1.
import * as tf from '@tensorflow/tfjs-core';
import { correlateRows } from '../../../../kernels/tensor/regression/correlate-rows/index.js';
import { maximumTensorSize } from '../../../../kernels/runtime/limits.js';
import { multiplySparseRows } from '../../../../kernels/tensor/regression/sparse-rows/index.js';
import { upload } from '../../../../kernels/runtime/transfer.js';
import { withWorkspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { FusefitError } from '../../../core/errors.js';
import type { Scope } from '../../../core/run.js';
import { ones } from '../../../core/vector.js';
import { penaltyRows } from '../../../penalties/any-matrix.js';
import type { PenaltySettings } from '../../../penalties/types.js';
import {
  identityMatrix,
  magnitudes,
  multiply,
  stackRows,
  weightRows,
} from '../../../structures/index.js';
import { PenalisedSystem } from '../../../linear-algebra/penalised-system.js';
import { uploadSparse } from '../first-order/tensors.js';

/** A larger tensor is refused: this is 256 MiB, and an iteration holds several. */
const LARGEST_TENSOR = 2 ** 26;

/** Each function takes a row for each fit, and is to be called inside `tf.tidy`. */
export interface SparsityMatrix {
  /** What λ₂ is multiplied by, for each row of T below the identity. */
  fusionFactors: Float64Array;
  multiply(coefficients: tf.Tensor2D): tf.Tensor2D;
  multiplyTransposed(values: tf.Tensor2D): tf.Tensor2D;
  /** Multiplies by (TᵀT)⁻¹. */
  solve(coefficients: tf.Tensor2D): tf.Tensor2D;
}

export function checkAnnealingSize(values: number): void {
  const limit = Math.min(LARGEST_TENSOR, maximumTensorSize());
  if (values <= limit) return;
  throw new FusefitError(
    'TOO_LARGE',
    `Annealing would need tensors of ${values} values here, and the limit is ${limit}. Use solver "auto", whose memory is linear in the number of columns.`,
  );
}

/**
 * All pairs, never built: their differences are an antisymmetric square, and with c² = 1/p,
 * (TᵀT)⁻¹ = (I + c²11ᵀ) / (1 + c²p) = (I + 11ᵀ/p) / 2.
 */
function allPairs({ size, fusionWeights }: PenaltySettings): SparsityMatrix {
  const c = size ** -0.5;
  const fusionFactors = new Float64Array(size * size);
  for (let first = 0, row = 0; first < size; first++) {
    for (let second = first + 1; second < size; second++, row++) {
      const factor = (fusionWeights?.[row] ?? 1) / c;
      fusionFactors[first * size + second] = fusionFactors[second * size + first] = factor;
    }
  }
  return {
    fusionFactors,
    multiply(coefficients) {
      const scaled = tf.mul(coefficients, c);
      const differences = tf.sub(
        tf.reshape(scaled, [-1, size, 1]),
        tf.reshape(scaled, [-1, 1, size]),
      );
      return tf.concat([coefficients, tf.reshape<tf.Rank.R2>(differences, [-1, size * size])], 1);
    },
    multiplyTransposed(values) {
      const [own, differences] = tf.split(values, [size, size * size], 1);
      return tf.add(own, tf.mul(tf.sum(tf.reshape(differences, [-1, size, size]), 2), c));
    },
    solve: (coefficients) => tf.mul(tf.add(coefficients, tf.mean(coefficients, 1, true)), 0.5),
  };
}

/** Any other D, each row scaled to the size of a difference. (TᵀT)⁻¹ is held in full. */
function anyRows(settings: PenaltySettings, scope: Scope): SparsityMatrix {
  const { size } = settings;
  const weighted = penaltyRows(settings).lambda2;
  const fusionFactors = multiply(magnitudes(weighted), ones(size)).map((sum) => sum / 2);
  const differences = weightRows(
    weighted,
    fusionFactors.map((factor) => 1 / factor),
  );
  const { matrix, transposed } = uploadSparse(stackRows(identityMatrix(size), differences), scope);
  const inverse = upload<tf.Rank.R2>([size, size], (values) =>
    withWorkspace((workspace) => {
      const system = new PenalisedSystem(workspace, differences);
      system.factor(ones(differences.rows), ones(size));
      const column = workspace.float64(size);
      for (let at = 0; at < size; at++) {
        column.fill(0)[at] = 1;
        system.solve(column);
        // Entries decay exponentially. Flush tiny ones to 0, since denormal numbers would slow
        // every product.
        values.set(
          column.map((value) => (Math.abs(value) > 1e-20 ? value : 0)),
          at * size,
        );
      }
    }),
  );
  scope.own(inverse);
  return {
    fusionFactors,
    multiply: (vectors) => multiplySparseRows({ vectors, ...matrix }, {})[0],
    multiplyTransposed: (vectors) => multiplySparseRows({ vectors, ...transposed }, {})[0],
    solve: (vectors) => correlateRows({ vectors, matrix: inverse }, {})[0],
  };
}

export function sparsityMatrix(settings: PenaltySettings, scope: Scope): SparsityMatrix {
  checkAnnealingSize(settings.size ** 2);
  return settings.structure?.kind === 'pairs' ? allPairs(settings) : anyRows(settings, scope);
}
