// A proximal penalty on a batch of fits.
import * as tf from '@tensorflow/tfjs-core';
import { fuseChains } from '../../../../kernels/tensor/regression/fuse-chains/index.js';
import { shrink } from '../../../../kernels/tensor/regression/gradient-steps/index.js';
import { multiplySparseRows } from '../../../../kernels/tensor/regression/sparse-rows/index.js';
import { download, upload } from '../../../../kernels/runtime/transfer.js';
import type { Scope } from '../../../core/run.js';
import type { Lambdas, ProximalPenalty, Quadratic } from '../../../penalties/types.js';
import { uploadPerFit, uploadRows, uploadSparse, uploadVector } from './tensors.js';

/** Returns a new tensor. */
export type TensorProx = (values: tf.Tensor2D) => tf.Tensor2D | Promise<tf.Tensor2D>;

/** For the proxes that have no kernel: sorting and minimum cuts. */
function hostProx(
  penalty: ProximalPenalty,
  strengths: Lambdas[],
  size: number,
  { workspace }: Scope,
): TensorProx {
  const [point, result] = [workspace.float64(size), workspace.float64(size)];
  return (values) =>
    download(values, (read) =>
      upload<tf.Rank.R2>(values.shape, (written) =>
        strengths.forEach((lambdas, fit) => {
          point.set(read.subarray(fit * size, (fit + 1) * size));
          penalty.prox(point, lambdas, result);
          written.set(result, fit * size);
        }),
      ),
    );
}

/** `strengths` are each fit's lambdas times its step, in the units of the tensors. */
export function tensorProx(
  penalty: ProximalPenalty,
  strengths: Lambdas[],
  size: number,
  scope: Scope,
): TensorProx {
  const { separable, chain } = penalty;
  if (!separable && !chain) return hostProx(penalty, strengths, size, scope);
  const perFit = (name: keyof Lambdas): tf.Tensor2D =>
    uploadPerFit(
      strengths.map((lambdas) => lambdas[name]),
      scope,
    );
  const sparsity = {
    thresholds: perFit('lambda1'),
    factors: uploadVector(separable ?? new Float32Array(size).fill(1), scope),
  };
  const fusion = chain && { strengths: perFit('lambda2'), edges: uploadVector(chain, scope) };
  return (values) =>
    tf.tidy(() => {
      const fused = fusion ? fuseChains({ values, ...fusion }, {})[0] : values;
      return shrink({ values: fused, ...sparsity }, {})[0];
    });
}

/** Gives step · Q · point for each fit's own Q and step. Call it inside `tf.tidy`. */
export function tensorQuadratic(
  quadratics: Quadratic[],
  steps: number[],
  scope: Scope,
): (point: tf.Tensor2D) => tf.Tensor2D {
  const perFit = (name: 'scale' | 'mean'): tf.Tensor2D =>
    uploadPerFit(
      quadratics.map((quadratic, fit) => quadratic[name] * steps[fit]),
      scope,
    );
  const diagonals = uploadRows(
    quadratics.map(({ diagonal }, fit) => diagonal.map((value) => value * steps[fit])),
    scope,
  );
  const differences = quadratics.find((quadratic) => quadratic.differences?.rows)?.differences;
  const sparse = differences && { ...uploadSparse(differences, scope), scales: perFit('scale') };
  const means = quadratics.some(({ mean }) => mean > 0) && perFit('mean');
  return (point) => {
    let product: tf.Tensor2D = tf.mul(diagonals, point);
    if (means) product = tf.sub(product, tf.mul(means, tf.sum(point, 1, true)));
    if (!sparse) return product;
    const [vectors] = multiplySparseRows({ vectors: point, ...sparse.matrix }, {});
    const [spread] = multiplySparseRows({ vectors, ...sparse.transposed }, {});
    return tf.add(product, tf.mul(sparse.scales, spread));
  };
}
