// A proximal penalty on a batch of fits.
import * as tf from '@tensorflow/tfjs-core';
import { reduceRows } from '../../../../kernels/tensor/regression/reduce-rows/index.js';
import { multiplySparseRows } from '../../../../kernels/tensor/regression/sparse-rows/index.js';
import type { Scope } from '../../../core/run.js';
import type { ProximalPenalty, Quadratic } from '../../../penalties/types.js';
import { magnitudes, type SparseMatrix, stackRows, weightRows } from '../../../structures/index.js';
import { dualPenalty } from './dual-prox.js';
import { fusionPenalty } from './fusion-prox.js';
import { withGroups } from './group-prox.js';
import type { FirstOrderPenalty } from './prox.js';
import { sparsityPenalty } from './sparsity-prox.js';
import { uploadPerFit, uploadRows, uploadSparse } from './tensors.js';

/** The rows of OSCAR's terms, as max(|a|, |b|) = (|a − b| + |a + b|)/2. */
function largerMagnitudes(differences: SparseMatrix): SparseMatrix {
  const both = stackRows(differences, magnitudes(differences));
  return weightRows(both, new Float64Array(both.rows).fill(0.5));
}

/** Undefined for a penalty that is known by its prox alone. */
export function onTensors(penalty: ProximalPenalty): FirstOrderPenalty | undefined {
  const { separable, fused, curved, tiesMagnitudes, quadratic } = penalty;
  const rest = curved && onTensors(curved.rest);
  if (curved && rest) {
    const open: FirstOrderPenalty['open'] = (scope) =>
      curved.norms.reduce((inner, norms) => withGroups(inner, norms, scope), rest.open(scope));
    return { quadratic, open };
  }
  if (separable) return { quadratic, open: (scope) => sparsityPenalty(separable, scope) };
  if (!fused) return undefined;
  const { factors, layout } = fused;
  const open: FirstOrderPenalty['open'] = (scope) =>
    layout === 'pairs' || layout instanceof Float64Array
      ? fusionPenalty({ factors, layout, tiesMagnitudes }, scope)
      : dualPenalty(tiesMagnitudes ? largerMagnitudes(layout) : layout, factors, scope);
  return { quadratic, open };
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
    if (means) product = tf.sub(product, tf.mul(means, reduceRows({ values: point }, {})[0]));
    if (!sparse) return product;
    const [vectors] = multiplySparseRows({ vectors: point, ...sparse.matrix }, {});
    const [spread] = multiplySparseRows({ vectors, ...sparse.transposed }, {});
    return tf.add(product, tf.mul(sparse.scales, spread));
  };
}
