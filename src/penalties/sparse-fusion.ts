// λ₁ Σ cⱼ|βⱼ| + λ₂ F(β), for a fusion F.
//
// With equal factors the prox is F's, then shrinkage. Otherwise it is
// max(prox_F(u − λ₁c), 0) + min(prox_F(u + λ₁c), 0), as the level sets on the two sides of 0 decouple.
import type { Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { ones, tabulate } from '../core/vector.js';
import { magnitudes, multiplyTransposed } from '../structures/index.js';
import { dropHeldClusters } from './clusters.js';
import { coefficientFactors, lasso } from './lasso.js';
import type { Fusion, FusionLayout, Lambdas, PenaltySettings, ProximalPenalty } from './types.js';

/** For each coefficient, the weights of its edges added up: the most that the fusion can pull it by, at λ₂ = 1. */
export function fusionPulls(layout: FusionLayout, size: number): Float64Array {
  if (layout === 'pairs') return new Float64Array(size).fill(size - 1);
  if ('starts' in layout) return multiplyTransposed(magnitudes(layout), ones(layout.rows));
  return tabulate(size, (at) => layout[at] + (layout[at - 1] ?? 0));
}

/** The most by which the whole penalty changes for a unit of each coefficient. */
export function fusionSlopes(
  factors: Float64Array,
  layout: FusionLayout,
): (lambdas: Lambdas) => Float64Array {
  const pulls = fusionPulls(layout, factors.length);
  return ({ lambda1, lambda2 }) =>
    tabulate(factors.length, (at) => lambda1 * factors[at] + lambda2 * pulls[at]);
}

export function sparseFusion(
  fusion: Fusion,
  settings: PenaltySettings,
  workspace: Workspace,
): ProximalPenalty {
  const { size } = settings;
  const factors = coefficientFactors(settings);
  const sparsity = lasso(factors);
  const isUniform = factors.every((factor) => factor === factors[0]);
  const fused = workspace.float64(size);
  return {
    fused: { factors, layout: fusion.layout },
    value: (coefficients, lambdas) =>
      sparsity.value(coefficients, lambdas) + lambdas.lambda2 * fusion.value(coefficients),
    prox(point, lambdas, result) {
      const { lambda1, lambda2 } = lambdas;
      if (lambda2 === 0) return sparsity.prox(point, lambdas, result);
      if (isUniform || lambda1 === 0) {
        for (let at = 0; at < size; at++) fused[at] = point[at];
        fusion.prox(fused, lambda2, -lambda1 * factors[0], lambda1 * factors[0]);
        return sparsity.prox(fused, lambdas, result);
      }
      for (let at = 0; at < size; at++) {
        result[at] = point[at] - lambda1 * factors[at];
        fused[at] = point[at] + lambda1 * factors[at];
      }
      fusion.prox(result, lambda2, -Infinity, 0);
      fusion.prox(fused, lambda2, 0, Infinity);
      for (let at = 0; at < size; at++) {
        // A cluster with no λ₁ term has both parts, which may differ by rounding: it takes one only.
        result[at] = result[at] > 0 ? result[at] : fused[at] < 0 ? fused[at] : 0;
      }
    },
    label(coefficients, lambdas, labels) {
      if (lambdas.lambda2 === 0) return sparsity.label(coefficients, lambdas, labels);
      const isHeld = (at: number): boolean =>
        coefficients[at] === 0 && lambdas.lambda1 * factors[at] > 0;
      return dropHeldClusters(labels, fusion.label(coefficients, labels), isHeld);
    },
  };
}
