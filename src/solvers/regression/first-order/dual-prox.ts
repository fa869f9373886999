// The prox of λ₁ Σ cⱼ|xⱼ| + λ₂‖Dx‖₁ on tensors, for any D, by accelerated projected ascent on its dual:
// x = shrink(v − Dᵀu), u ← clip(u + Dx). A call takes a few steps only, and the next resumes from
// its u, so the dual converges along with the iteration that calls it.
import * as tf from '@tensorflow/tfjs-core';
import { accelerate } from '../../../../kernels/tensor/regression/gradient-steps/index.js';
import { reduceRows } from '../../../../kernels/tensor/regression/reduce-rows/index.js';
import { multiplySparseRows } from '../../../../kernels/tensor/regression/sparse-rows/index.js';
import { sparseStep } from '../../../../kernels/tensor/regression/sparse-step/index.js';
import type { Scope } from '../../../core/run.js';
import { ones } from '../../../core/vector.js';
import { fusionSlopes } from '../../../penalties/sparse-fusion.js';
import type { Lambdas } from '../../../penalties/types.js';
import {
  magnitudes,
  multiply,
  multiplyTransposed,
  type SparseMatrix,
  weightRows,
} from '../../../structures/index.js';
import type { TensorPenalty, TensorProx } from './prox.js';
import { sparsityPenalty } from './sparsity-prox.js';
import { uploadPerFit, uploadSparse, uploadVector } from './tensors.js';

/**
 * Dual steps in a call. More make the prox more exact, and save outer iterations. Momentum restarts
 * at each call, since keeping it makes many fits miss their gap.
 */
const DUAL_STEPS = 12;

/** Divided by these, the rows make a matrix of norm at most 1, which allows a step of 1. */
function rowDivisors(matrix: SparseMatrix): Float64Array {
  const sums = multiply(magnitudes(matrix), ones(matrix.columns));
  // Each row now sums to 1, so Gershgorin's bound on DDᵀ is its mean of the column sums.
  const even = magnitudes(
    weightRows(
      matrix,
      sums.map((sum) => 1 / sum),
    ),
  );
  const bounds = multiply(even, multiplyTransposed(even, ones(matrix.rows)));
  return sums.map((sum, row) => sum * Math.sqrt(bounds[row]));
}

/** `matrix` is D with its weights in it and no empty row; `factors` are c. */
export function dualPenalty(
  matrix: SparseMatrix,
  factors: Float64Array,
  shared: Scope,
): TensorPenalty {
  if (matrix.rows === 0) return sparsityPenalty(factors, shared);
  const divisors = rowDivisors(matrix);
  const scaled = uploadSparse(
    weightRows(
      matrix,
      divisors.map((divisor) => 1 / divisor),
    ),
    shared,
  );
  const [columnFactors, rowFactors] = [factors, divisors].map((own) => uploadVector(own, shared));

  const proxFor = (strengths: Lambdas[], scope: Scope): TensorProx => {
    const perFit = (value: (lambdas: Lambdas) => number): tf.Tensor2D =>
      uploadPerFit(strengths.map(value), scope);
    const sparsity = { thresholds: perFit(({ lambda1 }) => lambda1), factors: columnFactors };
    const bounds = { thresholds: perFit(({ lambda2 }) => lambda2), factors: rowFactors };
    const noAges = perFit(() => 0);

    const primal = (point: tf.Tensor2D, vectors: tf.Tensor2D): tf.Tensor2D =>
      sparseStep({ point, vectors, ...scaled.transposed, ...sparsity }, { isDual: false })[0];
    const ascend = (values: tf.Tensor2D, [previous, point, ages]: tf.Tensor2D[]): tf.Tensor2D[] => {
      const vectors = primal(values, point);
      const [next] = sparseStep({ point, vectors, ...scaled.matrix, ...bounds }, { isDual: true });
      return [next, ...accelerate({ next, previous, point, ages }, {})];
    };
    const slackOf = (result: tf.Tensor2D, dual: tf.Tensor2D): tf.Tensor2D => {
      const [rows] = multiplySparseRows({ vectors: result, ...scaled.matrix }, {});
      const terms = tf.mul(tf.mul(tf.abs(rows), bounds.factors), bounds.thresholds);
      return reduceRows({ values: tf.sub<tf.Tensor2D>(terms, tf.mul(dual, rows)) }, {})[0];
    };
    const apply: TensorProx['apply'] = (values, { memory, isMeasured }) => {
      const start = memory?.[0] ?? tf.zeros<tf.Rank.R2>([strengths.length, matrix.rows]);
      let state = tf.tidy(() => ascend(values, [start, start, noAges]));
      for (let step = 1; step < DUAL_STEPS; step++) {
        const spent = state;
        state = tf.tidy(() => ascend(values, spent));
        tf.dispose(spent);
      }
      const [dual] = state;
      const result = primal(values, dual);
      return { result, memory: [dual], ...(isMeasured && { slack: slackOf(result, dual) }) };
    };
    return { apply, thresholds: strengths.map(({ lambda1 }) => lambda1) };
  };
  const slopes = fusionSlopes(factors, matrix);
  return { kind: 'fusion', factors, slopes, width: matrix.values.length, proxFor };
}
