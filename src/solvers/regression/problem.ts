import { withWorkspace, type Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import { largestMagnitude, tabulate } from '../../core/vector.js';
import { type Loss, LOSSES } from '../../losses/index.js';
import { denseMatrix } from '../../design/dense-matrix.js';
import { Design } from '../../design/design.js';
import { clip } from '../../penalties/bounds.js';
import type { Bounds } from '../../penalties/types.js';
import { inWorkspace, type SparseMatrix } from '../../structures/index.js';
import { findCurvatureBound, findNullIntercept } from './null-model.js';
import type { Estimate, LeastSquares, Problem } from './types.js';

/** The least-squares problem of a response, and the weighted mean that an intercept takes from it. */
export function makeLeastSquares(
  design: Design,
  y: Float64Array,
  workspace: Workspace,
): LeastSquares & { mean: number } {
  const { weights, rootWeights, totalWeight, anchorRow } = design;
  // Measured from one of its values, a constant response leaves exactly nothing.
  const anchor = y[anchorRow];
  let excess = 0;
  for (let row = 0; row < y.length; row++) excess += weights[row] * (y[row] - anchor);
  const mean = design.intercept ? anchor + excess / totalWeight : 0;
  const response = workspace.uninitialised(Float64Array, y.length);
  for (let row = 0; row < y.length; row++) response[row] = rootWeights[row] * (y[row] - mean);
  return { design, response, mean };
}

export function makeProblem(
  design: Design,
  y: Float64Array,
  loss: Loss,
  workspace: Workspace,
  offset?: Float64Array,
): Problem {
  if (offset && loss.isQuadratic)
    return makeProblem(design, lessOffset(y, offset), loss, workspace);
  const { response, mean } = makeLeastSquares(design, y, workspace);
  const rows = { design, y, offset, loss };
  const nullIntercept = design.intercept ? findNullIntercept(rows, mean) : 0;
  const curvatureBound = findCurvatureBound(rows, nullIntercept);
  return { design, y, offset, loss, response, nullIntercept, curvatureBound };
}

export function lessOffset(values: Float64Array, offset?: Float64Array): Float64Array {
  return offset ? values.map((value, row) => value - offset[row]) : values;
}

/** Changes `linear`, and returns it. */
export function addOffset(linear: Float64Array, offset?: Float64Array): Float64Array {
  if (offset) for (let row = 0; row < linear.length; row++) linear[row] += offset[row];
  return linear;
}

/** For a solver that takes any loss. */
export function asProblem({ design, response }: LeastSquares): Problem {
  const y = response.map((value, row) => value / design.rootWeights[row] || 0);
  return { design, response, y, loss: LOSSES.squared, nullIntercept: 0, curvatureBound: 1 };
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
export function roughened(problem: Problem, workspace: Workspace): Problem {
  return { ...problem, design: problem.design.roughened(workspace) };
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

export function rowLoss(loss: Loss, y: number, intercept: number, linear: number): number {
  // Taking a large intercept from y first keeps the digits of the residual.
  return loss.isQuadratic ? loss.value(y - intercept, linear) : loss.value(y, intercept + linear);
}

/** Σ wᵢ loss(yᵢ, intercept + linearᵢ) */
export function totalLoss(
  { loss, y }: Pick<Problem, 'loss' | 'y'>,
  weights: Float64Array,
  intercept: number,
  linear: Float64Array,
): number {
  let sum = 0;
  for (let row = 0; row < y.length; row++) {
    if (weights[row] > 0) sum += weights[row] * rowLoss(loss, y[row], intercept, linear[row]);
  }
  return sum;
}

export function lossAt(problem: Problem, { coefficients, intercept }: Estimate): number {
  return totalLoss(problem, problem.design.weights, intercept, linearPart(problem, coefficients));
}

export function nullLoss(problem: Problem): number {
  const { design, offset = new Float64Array(design.rows), nullIntercept } = problem;
  return totalLoss(problem, design.weights, nullIntercept, offset);
}

/** Minus the gradient of the loss in the coefficients, as a plain array. */
export function lossDescent(problem: Problem, { coefficients, intercept }: Estimate): Float64Array {
  const { design, loss, y } = problem;
  // The mean of a row that does not count may overflow.
  const linear = linearPart(problem, coefficients);
  const residuals = tabulate(
    y.length,
    (row) =>
      design.weights[row] && design.weights[row] * loss.residual(y[row], intercept + linear[row]),
  );
  return withWorkspace((workspace) => {
    const products = workspace.uninitialised(Float64Array, design.columns);
    design.centred.correlate(workspace.float64(residuals), products);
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
  return Number.isFinite(largestMagnitude(coefficients)) && Number.isFinite(intercept);
}

export function nullEstimate({ design, nullIntercept }: Problem): Estimate {
  return { coefficients: new Float64Array(design.columns), intercept: nullIntercept };
}
