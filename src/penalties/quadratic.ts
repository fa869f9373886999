// Penalties with a squared λ₂ term ½λ₂ Σ eₖ(Dβ)ₖ², where D = I if there is no structure.
import { sumOver } from '../core/vector.js';
import { diagonalQuadratic } from '../linear-algebra/quadratic.js';
import { differenceMatrix, multiply, weightRows } from '../structures/index.js';
import { coefficientFactors, lasso } from './lasso.js';
import type { PenaltySettings, ProximalPenalty, Quadratic } from './types.js';

function weightedSquares(factors: Float64Array, x: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < x.length; at++) sum += factors[at] * x[at] * x[at];
  return sum;
}

/** The λ₂ term at λ₂ = 1: its value, which is a sum of squares free of cancellation, and its Q. */
function squaredTerm({ size, structure, fusionWeights }: PenaltySettings): {
  squares: (coefficients: Float64Array) => number;
  unit: Quadratic;
} {
  const diagonal = new Float64Array(size);
  if (!structure) {
    const factors = fusionWeights ?? diagonal.fill(1);
    return {
      squares: (x) => weightedSquares(factors, x),
      unit: diagonalQuadratic(factors),
    };
  }
  if (structure.kind === 'pairs' && !fusionWeights) {
    // Over all pairs DᵀD = pI − 11ᵀ.
    const squares = (x: Float64Array): number => {
      const mean = sumOver(size, (at) => x[at]) / size;
      return size * sumOver(size, (at) => (x[at] - mean) ** 2);
    };
    return { squares, unit: { diagonal: diagonal.fill(size), scale: 0, mean: 1 } };
  }
  const differences = weightRows(differenceMatrix(structure), fusionWeights?.map(Math.sqrt));
  return {
    squares(x) {
      const rows = multiply(differences, x);
      return sumOver(rows.length, (row) => rows[row] ** 2);
    },
    unit: { diagonal, differences, scale: 1, mean: 0 },
  };
}

/** Adds the squared λ₂ term, and ½λ₁ Σ rⱼβⱼ² for the factors r of `ridge`, to a lasso. */
function withSquares(
  sparsity: ProximalPenalty,
  ridge: Float64Array,
  settings: PenaltySettings,
): ProximalPenalty {
  const { squares, unit } = squaredTerm(settings);
  const { separable, prox, dualNorms, label } = sparsity;
  return {
    separable,
    prox,
    dualNorms,
    label,
    value: (x, lambdas) =>
      sparsity.value(x, lambdas) +
      (lambdas.lambda1 / 2) * weightedSquares(ridge, x) +
      (lambdas.lambda2 / 2) * squares(x),
    quadratic({ lambda1, lambda2 }) {
      const diagonal = new Float64Array(ridge.length);
      for (let at = 0; at < ridge.length; at++)
        diagonal[at] = lambda2 * unit.diagonal[at] + lambda1 * ridge[at];
      const differences = lambda2 > 0 ? unit.differences : undefined;
      return { diagonal, differences, scale: lambda2 * unit.scale, mean: lambda2 * unit.mean };
    },
  };
}

/** λ₁ Σ cⱼ|βⱼ| + the squared term: the elastic net, smooth lasso and sparse ridge fusion. */
export function sparseQuadratic(settings: PenaltySettings): ProximalPenalty {
  return withSquares(
    lasso(coefficientFactors(settings)),
    new Float64Array(settings.size),
    settings,
  );
}

/** ½λ₁ Σ cⱼβⱼ² + the squared term: ridge, local constancy and local linearity. */
export function smoothQuadratic(settings: PenaltySettings): ProximalPenalty {
  return withSquares(
    lasso(new Float64Array(settings.size)),
    coefficientFactors(settings),
    settings,
  );
}
