// λ₁ Σ cⱼ|βⱼ|
import type { PenaltySettings, ProximalPenalty } from './types.js';

/** The factor on each λ₁ term. */
export function coefficientFactors({ size, coefficientWeights }: PenaltySettings): Float64Array {
  return coefficientWeights ?? new Float64Array(size).fill(1);
}

/** The factors that say which columns are unpenalised: those of λ₁ or, with no structure, of λ₂. */
export function columnFactors({
  coefficientWeights,
  structure,
  fusionWeights,
}: PenaltySettings): Float64Array | undefined {
  return coefficientWeights ?? (structure ? undefined : fusionWeights);
}

export function lasso(factors: Float64Array): ProximalPenalty {
  return {
    separable: factors,
    value(coefficients, { lambda1 }) {
      let sum = 0;
      for (let at = 0; lambda1 > 0 && at < factors.length; at++)
        sum += factors[at] * Math.abs(coefficients[at]);
      return lambda1 * sum;
    },
    prox(point, { lambda1 }, result) {
      for (let at = 0; at < factors.length; at++) {
        const value = point[at];
        const threshold = lambda1 * factors[at];
        result[at] =
          value > threshold ? value - threshold : value < -threshold ? value + threshold : 0;
      }
    },
    dualNorms(slopes, { lambda1 }) {
      const norms = new Float64Array(factors.length);
      for (let at = 0; at < norms.length; at++) {
        const threshold = lambda1 * factors[at];
        norms[at] = threshold > 0 ? Math.abs(slopes[at]) / threshold : Infinity;
      }
      return norms;
    },
    label(coefficients, { lambda1 }, labels) {
      let count = 0;
      for (let at = 0; at < factors.length; at++) {
        labels[at] = coefficients[at] === 0 && lambda1 * factors[at] > 0 ? -1 : count++;
      }
      return count;
    },
  };
}
