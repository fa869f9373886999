// λ₁ Σ cⱼ|βⱼ| + λ₂ F(β), for a fusion F.
//
// With equal factors the prox is F's, then shrinkage. Otherwise it is
// max(prox_F(u − λ₁c), 0) + min(prox_F(u + λ₁c), 0), as the level sets on the two sides of 0 decouple.
// Terms of F with one coefficient are added to λ₁c in the same way.
import type { Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { largestMagnitude, ones, tabulate } from '../core/vector.js';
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
  const { size, references = [] } = settings;
  const { anchors } = fusion;
  const factors = coefficientFactors(settings);
  const sparsity = lasso(factors);
  const isUniform = factors.every((factor) => factor === factors[0]);
  // The rest of the objective is flat along a common shift of a factor's levels, so any penalty
  // holds its reference level at exactly 0.
  const hold = (references.length > 0 && largestMagnitude(fusionPulls(fusion.layout, size))) || 1;
  const holds = new Float64Array(size);
  for (const at of references) holds[at] = hold;
  const isFree = (at: number, lambda1: number): boolean => lambda1 * factors[at] === 0;
  const holdsAny = (lambda1: number): boolean => references.some((at) => isFree(at, lambda1));
  const threshold = (at: number, { lambda1, lambda2 }: Lambdas): number =>
    (lambda1 * factors[at] || lambda2 * holds[at]) + (anchors ? lambda2 * anchors[at] : 0);
  const fused = workspace.float64(size);
  return {
    fused: { factors, layout: fusion.layout },
    value(coefficients, lambdas) {
      let terms = fusion.value(coefficients);
      for (const at of references)
        if (isFree(at, lambdas.lambda1)) terms += hold * Math.abs(coefficients[at]);
      return sparsity.value(coefficients, lambdas) + lambdas.lambda2 * terms;
    },
    prox(point, lambdas, result) {
      const { lambda1, lambda2 } = lambdas;
      if (lambda2 === 0) return sparsity.prox(point, lambdas, result);
      if ((isUniform || lambda1 === 0) && !anchors && !holdsAny(lambda1)) {
        for (let at = 0; at < size; at++) fused[at] = point[at];
        fusion.prox(fused, lambda2, -lambda1 * factors[0], lambda1 * factors[0]);
        return sparsity.prox(fused, lambdas, result);
      }
      for (let at = 0; at < size; at++) {
        const shift = threshold(at, lambdas);
        result[at] = point[at] - shift;
        fused[at] = point[at] + shift;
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
      const isHeld = (at: number): boolean => coefficients[at] === 0 && threshold(at, lambdas) > 0;
      return dropHeldClusters(labels, fusion.label(coefficients, labels), isHeld);
    },
  };
}
