// λ₁ Σ cⱼ|βⱼ| + λ₂ Σ wₖ|(Dβ)ₖ|, for a D that has no cheap prox: high-order chains, and any matrix.
import {
  type CheckedStructure,
  differenceMatrix,
  identityMatrix,
  type SparseMatrix,
  stackRows,
  weightRows,
} from '../structures/index.js';
import { absoluteSum, labelTies } from './difference-rows.js';
import type { Lambdas, Penalty, PenaltySettings } from './types.js';

/** The rows that each lambda multiplies, with their weights in them and none empty. */
export type PenaltyRows = Record<keyof Lambdas, SparseMatrix>;

export function penaltyRows(settings: PenaltySettings): PenaltyRows {
  const { size, structure, coefficientWeights, fusionWeights } = settings;
  return {
    lambda1: weightRows(identityMatrix(size), coefficientWeights),
    lambda2: weightRows(differenceMatrix(structure as CheckedStructure), fusionWeights),
  };
}

/** The rows whose lambda is above 0, λ₁'s first. */
export function rowsInForce(rows: PenaltyRows, lambdas: Lambdas): SparseMatrix {
  const own = (name: keyof Lambdas): SparseMatrix =>
    lambdas[name] > 0 ? rows[name] : weightRows(rows[name], new Float64Array(rows[name].rows));
  return stackRows(own('lambda1'), own('lambda2'));
}

export function anyMatrixPenalty(rows: PenaltyRows): Penalty {
  return {
    value: (coefficients, { lambda1, lambda2 }) =>
      lambda1 * absoluteSum(rows.lambda1, coefficients) +
      lambda2 * absoluteSum(rows.lambda2, coefficients),
    label: (coefficients, { lambda2 }, labels) =>
      labelTies(lambda2 > 0 ? rows.lambda2 : rows.lambda1, coefficients, labels),
  };
}
