// The sparse part of a linear system: the curvature of a penalty.
import { ones, sumOver, tabulate } from '../core/vector.js';
import {
  addNormalProduct,
  allocateSparse,
  magnitudes,
  multiply,
  multiplyTransposed,
  stackRows,
  transposed,
  weightRows,
} from '../structures/sparse.js';
import type { SparseMatrix } from '../structures/types.js';
import { substitute } from './elimination.js';

/** The symmetric matrix Q = diag(diagonal) + scale · DᵀD − mean · 11ᵀ − VᵀV. */
export interface Quadratic {
  diagonal: Float64Array;
  differences?: SparseMatrix;
  scale: number;
  mean: number;
  /** V, whose rows share no column. Only the curvature of group norms has one. */
  reliefs?: SparseMatrix;
}

export const diagonalQuadratic = (diagonal: Float64Array): Quadratic => ({
  diagonal,
  scale: 0,
  mean: 0,
});

/**
 * DᵀD is not formed if that takes more products of entries than this, since it would be nearly
 * dense and take much memory.
 */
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
  const sums = multiplyTransposed(absolute, multiply(absolute, ones(diagonal.length)));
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

/** The part of Q's diagonal that is a ridge. The rest belongs to its term over all pairs. */
export function ridgeOf({ diagonal, mean }: Quadratic): Float64Array {
  return mean === 0
    ? diagonal
    : diagonal.map((value) => Math.max(value - mean * diagonal.length, 0));
}

/** Q written out, with the diagonal entry first in each row. Undefined if Q is too dense for that. */
export function quadraticMatrix({
  diagonal,
  differences,
  scale,
  mean,
}: Quadratic): SparseMatrix | undefined {
  const { rows = 0, starts = [] } = differences ?? {};
  const products = sumOver(rows, (row) => (starts[row + 1] - starts[row]) ** 2);
  if (mean !== 0 || products > MAXIMUM_PRODUCTS) return undefined;
  if (!differences) return diagonalMatrix(diagonal);
  const root = stackRows(
    diagonalMatrix(diagonal.map(Math.sqrt)),
    weightRows(differences, ones(rows).fill(Math.sqrt(scale))),
  );
  const matrix = substitute(transposed(root), root);
  for (let row = 0; row < matrix.rows; row++) {
    const first = matrix.starts[row];
    if (first === matrix.starts[row + 1]) continue;
    const at = matrix.indices.indexOf(row, first);
    // The diagonal entry is missing, because a square has underflowed.
    if (!(at >= first && at < matrix.starts[row + 1])) return undefined;
    for (const list of [matrix.indices, matrix.values])
      [list[first], list[at]] = [list[at], list[first]];
  }
  return matrix;
}

/** UQUᵀ in the form of Q, for a U with orthonormal rows. Only Q's differences may meet a row of several entries. */
export function restrictQuadratic(quadratic: Quadratic, basis: SparseMatrix): Quadratic {
  const { rows, starts, indices } = basis;
  const diagonal = tabulate(rows, (row) => quadratic.diagonal[indices[starts[row]]]);
  const differences =
    quadratic.differences && weightRows(substitute(quadratic.differences, transposed(basis)));
  return { ...quadratic, diagonal, differences };
}
