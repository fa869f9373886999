// The zeros and ties of a fit, as the directions in which it can move without losing any.
import { withWorkspace } from '../../../kernels/runtime/wasm/workspace.js';
import { largestMagnitude, tabulate } from '../../core/vector.js';
import { nullSpace } from '../../linear-algebra/elimination.js';
import type { Lambdas, Penalty, PenaltySettings } from '../../penalties/types.js';
import {
  differenceMatrix,
  groupRows,
  identityMatrix,
  isGraph,
  multiply,
  type SparseMatrix,
  stackRows,
  weightRows,
} from '../../structures/index.js';
import { transposed } from '../../structures/sparse.js';
import { PENALTIES } from '../input/penalty-table.js';
import type { PenaltyName } from '../types.js';

/** A term of D under this share of the largest coefficient is 0. The interior-point method leaves up to 1e-12. */
const ROUNDING = 1e-10;

/** β = directionsᵀθ. Each parameter θ is the value of one coefficient, its `leader`. */
export interface Face {
  directions: SparseMatrix;
  leaders: number[];
}

export interface Penalised {
  options: { penalty: PenaltyName };
  settings: PenaltySettings;
}

/** Whether λ₂ can make rows of D exactly 0. */
export function hasFusion(name: PenaltyName): boolean {
  const { structure, lambda2 } = PENALTIES[name];
  return Boolean(structure) && lambda2 !== 'squared';
}

/** 1 for each row of D that is not 0 at these coefficients, and otherwise 0. */
export function nonZeroTerms(D: SparseMatrix, coefficients: Float64Array): Float64Array {
  const [terms, least] = [multiply(D, coefficients), ROUNDING * largestMagnitude(coefficients)];
  for (let row = 0; row < D.rows; row++) {
    const size = Math.abs(terms[row]);
    terms[row] = Number(size > 0 && size > least * Math.abs(D.values[D.starts[row]]));
  }
  return terms;
}

/** A direction for each cluster that is not 0. Where a cluster shares a magnitude, its members keep their signs. */
function faceOfClusters(penalty: Penalty, coefficients: Float64Array, lambdas: Lambdas): Face {
  const clusters = new Map<number, number[]>();
  withWorkspace((workspace) => {
    const labels = workspace.int32(coefficients.length);
    penalty.label(workspace.float64(coefficients), lambdas, labels);
    for (let column = 0; column < labels.length; column++) {
      if (coefficients[column] === 0) continue;
      if (!clusters.get(labels[column])?.push(column)) clusters.set(labels[column], [column]);
    }
  });
  const members = [...clusters.values()];
  const directions = groupRows(members, coefficients.length);
  let at = 0;
  for (const cluster of members) {
    for (const column of cluster)
      directions.values[at++] = Math.sign(coefficients[column] / coefficients[cluster[0]]);
  }
  return { directions, leaders: members.map(([first]) => first) };
}

/** For any D, such as second differences, whose vanishing rows leave straight pieces. */
function faceOfRows(D: SparseMatrix, coefficients: Float64Array): Face {
  const isZero = (value: number): number => Number(value === 0);
  const constraints = stackRows(
    weightRows(identityMatrix(D.columns), coefficients.map(isZero)),
    weightRows(D, nonZeroTerms(D, coefficients).map(isZero)),
  );
  const { basis, free } = nullSpace(constraints);
  return { directions: transposed(basis), leaders: free };
}

/**
 * Returns a function that finds the face of a fit, from coefficients in the problem's own units.
 */
export function faceFinder(
  { options, settings: { structure, fusionWeights } }: Penalised,
  penalty: Penalty,
): (coefficients: Float64Array, lambdas: Lambdas) => Face {
  const D =
    (structure?.kind === 'chain' || structure?.kind === 'matrix') && hasFusion(options.penalty)
      ? weightRows(differenceMatrix(structure), fusionWeights)
      : undefined;
  const general = D && !isGraph(D) ? D : undefined;
  return (coefficients, lambdas) =>
    general && lambdas.lambda2 > 0
      ? faceOfRows(general, coefficients)
      : faceOfClusters(penalty, coefficients, lambdas);
}

export const parametersOf = ({ leaders }: Face, coefficients: Float64Array): Float64Array =>
  tabulate(leaders.length, (at) => coefficients[leaders[at]]);

export function isSameFace({ directions: one }: Face, { directions: other }: Face): boolean {
  return (['starts', 'indices', 'values'] as const).every(
    (name) =>
      one[name].length === other[name].length &&
      one[name].every((value, at) => value === other[name][at]),
  );
}
