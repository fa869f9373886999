// λ₁ Σ cⱼ|βⱼ| + λ₂ Σᵢ<ⱼ wᵢⱼ max(|βᵢ|, |βⱼ|)
//
// As max(a, b) = (a + b + |a − b|)/2, this is a lasso with factors λ₁cⱼ + λ₂ Σᵢ wᵢⱼ/2, plus half the
// fusion of the magnitudes.
import type { WasmFloat64 } from '../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { coefficientFactors, lasso } from './lasso.js';
import { dropHeldClusters } from './clusters.js';
import { fusionPulls } from './sparse-fusion.js';
import type { Fusion, Lambdas, PenaltySettings, ProximalPenalty } from './types.js';

/** `fusion` is Σᵢ<ⱼ wᵢⱼ|βᵢ − βⱼ|. */
export function oscar(
  fusion: Fusion,
  settings: PenaltySettings,
  workspace: Workspace,
): ProximalPenalty {
  const { size } = settings;
  const factors = coefficientFactors(settings);
  const degrees = fusionPulls(fusion.layout, size);
  const sparsity = lasso(factors);
  const magnitudes = workspace.float64(size);
  const threshold = ({ lambda1, lambda2 }: Lambdas, at: number): number =>
    lambda1 * factors[at] + (lambda2 * degrees[at]) / 2;
  const magnitudesOf = (values: Float64Array): WasmFloat64 => {
    for (let at = 0; at < size; at++) magnitudes[at] = Math.abs(values[at]);
    return magnitudes;
  };
  return {
    tiesMagnitudes: true,
    fused: { factors, layout: fusion.layout },
    value: (coefficients, lambdas) =>
      magnitudesOf(coefficients).reduce(
        (sum, magnitude, at) => (magnitude > 0 ? sum + magnitude * threshold(lambdas, at) : sum),
        (lambdas.lambda2 / 2) * fusion.value(magnitudes),
      ),
    prox(point, lambdas, result) {
      if (lambdas.lambda2 === 0) return sparsity.prox(point, lambdas, result);
      for (let at = 0; at < size; at++) result[at] = Math.abs(point[at]) - threshold(lambdas, at);
      fusion.prox(result, lambdas.lambda2 / 2, -Infinity, 0);
      for (let at = 0; at < size; at++) {
        result[at] = result[at] <= 0 ? 0 : point[at] < 0 ? -result[at] : result[at];
      }
    },
    label(coefficients, lambdas, labels) {
      if (lambdas.lambda2 === 0) return sparsity.label(coefficients, lambdas, labels);
      const isHeld = (at: number): boolean => coefficients[at] === 0 && threshold(lambdas, at) > 0;
      return dropHeldClusters(labels, fusion.label(magnitudesOf(coefficients), labels), isHeld);
    },
  };
}
