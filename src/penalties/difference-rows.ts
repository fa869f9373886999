// ‖Dβ‖₁ for an explicit D that has its weights in it, and the ties that it makes.
import { multiply, type SparseMatrix } from '../structures/index.js';

/**
 * A row below this share of its terms' sizes counts as 0. That allows for the rounding of a
 * solver's last step.
 */
const ROUNDING = 64 * Number.EPSILON;

/**
 * |(Dβ)ₖ|, or 0 if that is only rounding error. Three points on a line have no second difference,
 * but float64 seldom holds them exactly, and a huge lambda would amplify the remainder.
 */
export function rowMagnitude(
  { starts, indices, values }: SparseMatrix,
  row: number,
  coefficients: Float64Array,
): number {
  let sum = 0;
  let terms = 0;
  for (let at = starts[row]; at < starts[row + 1]; at++) {
    const term = values[at] * coefficients[indices[at]];
    sum += term;
    terms += Math.abs(term);
  }
  return Math.abs(sum) > ROUNDING * terms ? Math.abs(sum) : 0;
}

export function absoluteSum(matrix: SparseMatrix, coefficients: Float64Array): number {
  let sum = 0;
  for (let row = 0; row < matrix.rows; row++) sum += rowMagnitude(matrix, row, coefficients);
  return sum;
}

/** The slope of ‖Dβ‖₁ at β, in a direction. */
export function absoluteSlope(
  matrix: SparseMatrix,
  at: Float64Array,
  direction: Float64Array,
): number {
  const values = multiply(matrix, at);
  return multiply(matrix, direction).reduce(
    (sum, change, row) =>
      sum +
      (rowMagnitude(matrix, row, at) > 0 ? Math.sign(values[row]) * change : Math.abs(change)),
    0,
  );
}

/** Numbers the groups of equal coefficients that neighbouring entries of rows join; returns their count. */
export function labelTies(
  { rows, starts, indices }: SparseMatrix,
  coefficients: Float64Array,
  labels: Int32Array,
): number {
  // Until the last pass, each label points to an earlier member of its group, or to itself.
  const firstOf = (member: number): number => {
    while (labels[member] !== member) member = labels[member] = labels[labels[member]];
    return member;
  };
  for (let column = 0; column < labels.length; column++) labels[column] = column;
  for (let row = 0; row < rows; row++) {
    for (let at = starts[row] + 1; at < starts[row + 1]; at++) {
      if (coefficients[indices[at - 1]] !== coefficients[indices[at]]) continue;
      const a = firstOf(indices[at - 1]);
      const b = firstOf(indices[at]);
      labels[Math.max(a, b)] = Math.min(a, b);
    }
  }
  let count = 0;
  for (let column = 0; column < labels.length; column++) {
    labels[column] = labels[column] === column ? count++ : labels[labels[column]];
  }
  return count;
}
