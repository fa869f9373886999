import { addMultiple, dot } from '../../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../../kernels/runtime/wasm/array.js';
import { withWorkspace, type Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import { weightedMean } from '../../core/statistics.js';
import { largestMagnitude, ones, sumOf, tabulate } from '../../core/vector.js';
import { sparseMatrix } from '../../design/sparse-matrix.js';
import { type Loss, lossOn, type Predictors } from '../../losses/index.js';
import { denseMatrix } from '../../design/dense-matrix.js';
import { Design } from '../../design/design.js';
import { clip } from '../../penalties/bounds.js';
import type { Bounds } from '../../penalties/types.js';
import { identityMatrix, inWorkspace, type SparseMatrix } from '../../structures/index.js';
import type { Estimate, LeastSquares, Problem } from './types.js';

/** The least-squares problem of a response, and the weighted mean that an intercept takes from it. */
export function makeLeastSquares(
  design: Design,
  y: Float64Array,
  workspace: Workspace,
): LeastSquares & { mean: number } {
  const { weights, rootWeights } = design;
  const mean = design.intercept ? weightedMean(y, weights) : 0;
  const response = workspace.uninitialised(Float64Array, y.length);
  for (let row = 0; row < y.length; row++) response[row] = rootWeights[row] * (y[row] - mean);
  return { design, response, mean };
}

/** Least squares on an X that is diagonal, with no intercept. */
export function diagonalSquares(
  diagonal: Float64Array,
  y: Float64Array,
  workspace: Workspace,
): LeastSquares {
  const { rows, starts, indices } = inWorkspace(identityMatrix(y.length), workspace);
  const matrix = sparseMatrix(
    { values: workspace.float64(diagonal), rows, columns: rows },
    { starts, indices },
  );
  const design = new Design(matrix, ones(rows), { intercept: false, scales: false }, workspace);
  return makeLeastSquares(design, y, workspace);
}

/** Writes Aβ − response and the gradient, and returns the loss. */
export function squaresGradient(
  { design, response }: LeastSquares,
  coefficients: WasmFloat64,
  residual: WasmFloat64,
  gradient: WasmFloat64,
): number {
  design.multiply(coefficients, residual);
  addMultiple(residual, -1, response);
  design.multiplyTransposed(residual, gradient);
  return dot(residual, residual) / 2;
}

/** `name` is what messages call the rows of weight above 0. */
export function makeProblem(
  design: Design,
  loss: Loss,
  workspace: Workspace,
  offset?: Float64Array,
  name = 'y',
): Problem {
  const { rows, rootWeights, intercept: hasIntercept } = design;
  const { nullIntercept, curvatureBound } = loss.nullModel({ offset, hasIntercept, name });
  const response = workspace.uninitialised(Float64Array, rows);
  loss.residuals({ linear: offset ?? new Float64Array(rows), intercept: nullIntercept }, response);
  for (let row = 0; row < rows; row++) response[row] &&= response[row] / rootWeights[row];
  return { design, offset, loss, response, nullIntercept, curvatureBound };
}

export function lessOffset(values: Float64Array, offset?: Float64Array): Float64Array {
  return offset ? tabulate(values.length, (row) => values[row] - offset[row]) : values;
}

/** Changes `linear`, and returns it. */
export function addOffset(linear: Float64Array, offset?: Float64Array): Float64Array {
  if (offset) for (let row = 0; row < linear.length; row++) linear[row] += offset[row];
  return linear;
}

/** For a solver that takes any loss. */
export function asProblem({ design, response }: LeastSquares): Problem {
  const y = response.map((value, row) => value / design.rootWeights[row] || 0);
  const loss = lossOn({ loss: 'squared' }, { y, weights: design.weights });
  return { design, response, loss, nullIntercept: 0, curvatureBound: 1 };
}

/** The same rows, with a column for each row of `groups`. Centring is linear, so the intercept is the same too. */
export function combineColumns(
  problem: Problem,
  groups: SparseMatrix,
  workspace: Workspace,
): Problem {
  const { rows, weights, intercept, centred } = problem.design;
  const values = workspace.uninitialised(Float64Array, groups.rows * rows);
  // Unit factors keep the rows that a fold leaves out, which it must still predict.
  withWorkspace((scratch) =>
    centred.gather(inWorkspace(groups, scratch), scratch.float64(rows).fill(1), values),
  );
  const matrix = denseMatrix({ values, rows, columns: groups.rows });
  return {
    ...problem,
    design: new Design(matrix, weights, { intercept, scales: false }, workspace),
  };
}

/** The same problem with products in float32, if it can have them. */
export function inFloat32(problem: Problem, workspace: Workspace): Problem {
  return { ...problem, design: problem.design.inFloat32(workspace) };
}

/** X̃β + offset for every row, as a plain array: the linear predictor without its intercept. */
export function linearPart(
  { design, offset }: Pick<Problem, 'design' | 'offset'>,
  coefficients: Float64Array,
): Float64Array {
  return withWorkspace((workspace) => {
    const predictors = workspace.uninitialised(Float64Array, design.rows);
    design.centred.predict(workspace.float64(coefficients), predictors);
    return addOffset(predictors.slice(), offset);
  });
}

export function lossAt(problem: Problem, { coefficients, intercept }: Estimate): number {
  return problem.loss.value({ linear: linearPart(problem, coefficients), intercept });
}

export function nullPredictors({ design, offset, nullIntercept }: Problem): Predictors {
  return { linear: offset ?? new Float64Array(design.rows), intercept: nullIntercept };
}

export const nullLoss = (problem: Problem): number => problem.loss.value(nullPredictors(problem));

/**
 * The mean of the loss's Hessian diagonal, relative to the squared loss's. A loss with linear parts
 * counts as 1.
 */
export function meanCurvature(
  { loss, design: { rows, weights } }: Problem,
  at: Predictors,
): number {
  if (loss.isQuadratic || loss.reach) return 1;
  const curvatures = new Float64Array(rows);
  loss.curvatures(at, curvatures);
  return sumOf(curvatures) / sumOf(weights);
}

/** Minus the gradient of the loss in the coefficients, as a plain array. */
export function lossDescent(problem: Problem, { coefficients, intercept }: Estimate): Float64Array {
  const { design, loss } = problem;
  return withWorkspace((workspace) => {
    const residuals = workspace.uninitialised(Float64Array, design.rows);
    const products = workspace.uninitialised(Float64Array, design.columns);
    loss.residuals({ linear: linearPart(problem, coefficients), intercept }, residuals);
    design.centred.correlate(residuals, products);
    return products.slice();
  });
}

/** The nearest estimate within the bounds. */
export function feasible(estimate: Estimate, bounds?: Bounds): Estimate {
  if (!bounds) return estimate;
  const coefficients = estimate.coefficients.slice();
  clip(coefficients, bounds);
  return { coefficients, intercept: estimate.intercept };
}

export function isFiniteEstimate({ coefficients, intercept }: Estimate): boolean {
  const intercepts = typeof intercept === 'number' ? [intercept] : intercept;
  return Number.isFinite(largestMagnitude(coefficients) + largestMagnitude(intercepts));
}

export function nullEstimate({ design, nullIntercept }: Problem): Estimate {
  return { coefficients: new Float64Array(design.columns), intercept: nullIntercept };
}
