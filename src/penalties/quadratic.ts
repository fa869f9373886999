// Penalties with a squared λ₂ term ½λ₂ Σ eₖ(Dβ)ₖ², where D = I if there is no structure.
import { sumOver } from '../core/vector.js';
import {
  differenceMatrix,
  multiply,
  multiplyTransposed,
  type SparseMatrix,
  weightRows,
} from '../structures/index.js';
import { addNormalProduct, allocateSparse, magnitudes } from '../structures/sparse.js';
import { coefficientFactors, lasso } from './lasso.js';
import type { PenaltySettings, ProximalPenalty, Quadratic } from './types.js';

/** DᵀD is not formed if that takes more products of entries than this. A judgement. */
const MAXIMUM_PRODUCTS = 1e7;

/** product += Qx */
export function addQuadraticProduct(
  { diagonal, differences, scale, mean, reliefs }: Quadratic,
  x: Float64Array,
  product: Float64Array,
): void {
  const shift = mean === 0 ? 0 : mean * sumOver(x.length, (at) => x[at]);
  for (let at = 0; at < x.length; at++) product[at] += diagonal[at] * x[at] - shift;
  if (differences) addNormalProduct(differences, scale, x, product);
  if (reliefs) addNormalProduct(reliefs, -1, x, product);
}

/** For each row of Q, a bound on its absolute sum; the largest bounds Q's eigenvalues. */
export function quadraticBounds({ diagonal, differences, scale }: Quadratic): Float64Array {
  if (!differences) return diagonal;
  const absolute = magnitudes(differences);
  const ones = new Float64Array(diagonal.length).fill(1);
  const sums = multiplyTransposed(absolute, multiply(absolute, ones));
  for (let at = 0; at < sums.length; at++) sums[at] = diagonal[at] + scale * sums[at];
  return sums;
}

/** A zero leaves its row empty. */
function diagonalMatrix(diagonal: Float64Array): SparseMatrix {
  const size = diagonal.length;
  const count = sumOver(size, (at) => Number(diagonal[at] > 0));
  const matrix = allocateSparse(size, size, count);
  for (let row = 0, next = 0; row < size; row++) {
    if (diagonal[row] > 0) [matrix.indices[next], matrix.values[next++]] = [row, diagonal[row]];
    matrix.starts[row + 1] = next;
  }
  return matrix;
}

/** Q written out, with the diagonal entry first in each row. Undefined if Q is too dense for that. */
export function quadraticMatrix({
  diagonal,
  differences,
  scale,
  mean,
}: Quadratic): SparseMatrix | undefined {
  const size = diagonal.length;
  const { rows = 0, starts = [], indices = [], values = [] } = differences ?? {};
  let products = 0;
  for (let row = 0; row < rows; row++) products += (starts[row + 1] - starts[row]) ** 2;
  if (mean !== 0 || products > MAXIMUM_PRODUCTS) return undefined;

  if (!differences) return diagonalMatrix(diagonal);
  const entries = Array.from(diagonal, (value, at) =>
    value > 0 ? new Map([[at, value]]) : undefined,
  );
  for (let row = 0; row < rows; row++) {
    for (let first = starts[row]; first < starts[row + 1]; first++) {
      const own = (entries[indices[first]] ??= new Map([[indices[first], 0]]));
      for (let second = starts[row]; second < starts[row + 1]; second++) {
        own.set(
          indices[second],
          (own.get(indices[second]) ?? 0) + scale * values[first] * values[second],
        );
      }
    }
  }
  const matrix = allocateSparse(
    size,
    size,
    entries.reduce((sum, own) => sum + (own?.size ?? 0), 0),
  );
  let next = 0;
  entries.forEach((own, row) => {
    own?.forEach((value, column) => {
      matrix.indices[next] = column;
      matrix.values[next++] = value;
    });
    matrix.starts[row + 1] = next;
  });
  return matrix;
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
      squares: (x) => sumOver(size, (at) => factors[at] * x[at] ** 2),
      unit: { diagonal: factors, scale: 0, mean: 0 },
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
      (lambdas.lambda1 / 2) * sumOver(x.length, (at) => ridge[at] * x[at] ** 2) +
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
