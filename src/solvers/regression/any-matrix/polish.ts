// Interior iterates are never exactly sparse. Once it is clear which rows of Tβ vanish and what
// signs the others have, the problem is least squares under equalities, which this solves.
import { addMultiple } from '../../../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import { withWorkspace, type Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { rowMagnitude } from '../../../penalties/difference-rows.js';
import { multiply, multiplyTransposed, type SparseMatrix } from '../../../structures/index.js';
import { largestMagnitude, tabulate } from '../../../core/vector.js';
import type { CentralPath } from './central-path.js';
import type { Subproblem, Smooth } from './subproblem.js';

/** How often each solve is made: the second removes the rounding of the first. */
const REPEATS = 2;
/**
 * An equality is enforced by a quadratic penalty (a spring) with this many times the loss's
 * curvature. Stiffer springs are more exact, but amplify rounding.
 */
const RIGIDITY = 1e12;
/**
 * Values this close, relative to the largest, are made equal. The first is the error that the
 * springs leave. The second, a few rounding errors, is for a long smooth chain, which leaves 0 so
 * gently that the first would clip it.
 */
const ROUNDINGS = [1e-12, 1e-15];
/**
 * A smaller pivot is taken as rounding, and does not count towards the rank of rows of unit length.
 */
const NEGLIGIBLE_PIVOT = 1e-10;

/** The stiffness that holds each row whose sign is 0, against columns of the given norms. */
function springsOn(
  { rows, starts, indices, values }: SparseMatrix,
  signs: Int8Array,
  scales?: Float64Array,
): Float64Array {
  return tabulate(rows, (row) => {
    let sum = 0;
    for (let at = starts[row]; at < starts[row + 1]; at++) {
      sum += (values[at] / (scales ? scales[indices[at]] : 1)) ** 2;
    }
    return signs[row] === 0 ? RIGIDITY / sum : 0;
  });
}

/** Makes zeros and ties exact. Sorting finds those that no single row states, too. */
function removeRounding(
  coefficients: Float64Array,
  { responseNorm, columnNorms }: Smooth,
  rounding: number,
): Float64Array {
  const exact = new Float64Array(coefficients.length);
  const sizes = coefficients.map(Math.abs);
  const order = Int32Array.from(sizes.keys()).sort((a, b) => sizes[a] - sizes[b]);
  const largest = Math.max(largestMagnitude(sizes), responseNorm / largestMagnitude(columnNorms));
  let previous = 0;
  let shared = 0;
  for (const column of order) {
    // A tiny coefficient can still matter if its column is huge.
    const noise =
      rounding * Math.min(largest, (10 * responseNorm) / columnNorms[column] + sizes[column]);
    if (sizes[column] - previous > noise) shared = sizes[column];
    previous = sizes[column];
    exact[column] = shared && Math.sign(coefficients[column]) * shared;
  }
  return exact;
}

/** Moves to the nearest point at which the rows whose sign is 0 vanish. */
function project(
  { matrix, system: { qr } }: Subproblem,
  signs: Int8Array,
  coefficients: WasmFloat64,
  workspace: Workspace,
): void {
  const step = workspace.float64(matrix.columns);
  const springs = springsOn(matrix, signs);
  qr.factor(workspace.float64(springs.map(Math.sqrt)), workspace.float64(matrix.columns).fill(1));
  for (let round = 0; round < REPEATS; round++) {
    multiplyTransposed(
      matrix,
      multiply(matrix, coefficients).map((z, row) => springs[row] * z),
      step,
    );
    qr.solveTransposed(step);
    qr.solve(step);
    addMultiple(coefficients, -1, step);
  }
}

/**
 * The best coefficients, near the path's, at which the rows whose sign is 0 vanish. It returns one
 * candidate for each of `ROUNDINGS`, the most rounded first.
 */
export function polish(
  subproblem: Subproblem,
  path: CentralPath,
  signs: Int8Array,
): Float64Array[] {
  const { smooth, matrix, bounds, system } = subproblem;
  const { duals, variances } = path.barrier;
  const springs = springsOn(matrix, signs, smooth.columnNorms);
  const forces = duals.map((force, row) => (signs[row] === 0 ? force : signs[row] * bounds[row]));

  return withWorkspace((workspace) => {
    const coefficients = workspace.float64(path.coefficients);
    const pull = workspace.float64(multiplyTransposed(matrix, forces));
    const step = workspace.float64(matrix.columns);
    project(subproblem, signs, coefficients, workspace);
    system.factor(
      springs.map((spring, row) => spring + 1 / variances[row]),
      smooth.ridge,
    );
    for (let round = 0; round < (system.isFloat32 ? 1 : REPEATS); round++) {
      smooth.evaluate(coefficients, step);
      addMultiple(step, 1, pull);
      system.solve(step);
      addMultiple(coefficients, -1, step);
    }
    project(subproblem, signs, coefficients, workspace);
    return ROUNDINGS.map((rounding) => removeRounding(coefficients, smooth, rounding));
  });
}

/** Degrees of freedom: the dimension left by the rows that vanish and the coefficients that do. */
export function nullity(
  { matrix, system }: Pick<Subproblem, 'matrix' | 'system'>,
  signs: Int8Array,
  coefficients: Float64Array,
): number {
  // A row can vanish while its multiplier is at a bound, if other rows hold it too.
  const reached = signs.map((sign, row) =>
    rowMagnitude(matrix, row, coefficients) > 0 ? sign : 0,
  );
  const scales = springsOn(matrix, reached).map((spring) => Math.sqrt(spring / RIGIDITY));
  const held = coefficients.map((value) => Number(value === 0));
  const rank = withWorkspace((workspace) =>
    system.qr.factor(workspace.float64(scales), workspace.float64(held), NEGLIGIBLE_PIVOT),
  );
  return matrix.columns - rank;
}
