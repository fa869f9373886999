// A loss's second-order model at an estimate, as a least-squares problem.
//
// With the Hessian LᵀWL, that is a regression on LX̃ with the weights W. L is the identity for a sum over rows.
import { withWorkspace, type Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { sumOver, tabulate } from '../../../core/vector.js';
import { Design } from '../../../design/design.js';
import { formedMatrix, mappedMatrix, type RowMap } from '../../../design/mapped-matrix.js';
import { squaredDown } from '../../../design/squared-down.js';
import type { Contrasts } from '../../../losses/contrasts.js';
import type { Intercept, Predictors } from '../../../losses/index.js';
import { interceptOf } from '../../../losses/predictors.js';
import { identityMatrix, inWorkspace } from '../../../structures/index.js';
import { lessOffset, linearPart, makeLeastSquares } from '../problem.js';
import type { Estimate, LeastSquares, Problem } from '../types.js';
import { InterceptFit } from './intercept-fit.js';

/**
 * A working response lies at most this far from its predictor. Otherwise a row with almost no
 * curvature would swamp the rest in rounding.
 */
const LARGEST_CORRECTION = 1e6;
/** Up to this many values, LX̃ is written out even if X is sparse. */
const ALWAYS_FORMED = 1 << 14;
/**
 * With several outputs, the whole Gram matrix is formed once for each step if the columns are no
 * more than the first number. Up to the second, it is formed if they are at most twice the clusters
 * in use.
 */
const [ALWAYS_SQUARED, MOST_SQUARED] = [160, 1200];
/**
 * Columns of LX̃ count as dependent if they are so to within this share of their size, which is
 * their rounding error.
 */
const MAPPED_ROUNDING = 1e-12;

export interface QuadraticModel extends LeastSquares {
  /** The intercept that goes with any coefficients in the model. */
  interceptFor(coefficients: Float64Array): Intercept;
}

/**
 * Turns residuals into Newton's corrections, after raising each weight enough to keep its
 * correction within `LARGEST_CORRECTION`.
 */
function correct(residuals: Float64Array, weights: Float64Array): void {
  for (let row = 0; row < weights.length; row++) {
    weights[row] = Math.max(weights[row], Math.abs(residuals[row]) / LARGEST_CORRECTION);
    residuals[row] &&= residuals[row] / weights[row];
  }
}

/**
 * The same for a loss with linear parts, whose corrections stay within `reach` times the errors. At
 * a reach of 1, the model is an upper bound on the loss.
 */
function correctWithin(
  residuals: Float64Array,
  weights: Float64Array,
  errors: Float64Array,
  reach: number,
): void {
  for (let row = 0; row < weights.length; row++) {
    if (residuals[row] === 0) continue;
    weights[row] = Math.max(weights[row], residuals[row] / errors[row] / reach);
    residuals[row] /= weights[row];
  }
}

function addLinear(
  working: Float64Array,
  weights: Float64Array,
  linear: Float64Array,
  offset?: Float64Array,
): void {
  for (let row = 0; row < working.length; row++)
    if (weights[row] > 0) working[row] += linear[row] - (offset?.[row] ?? 0);
}

/** The Hessian's diagonal, which is above 0 in every row that counts. */
function rowCurvatures({ design, loss }: Problem, at: Predictors): Float64Array {
  const curvatures = new Float64Array(design.rows);
  loss.curvatures(at, curvatures);
  for (let row = 0; row < design.rows; row++) curvatures[row] += 1e-200 * design.weights[row];
  return curvatures;
}

/** The regression of `working` on MX̃, in the form that is quickest to solve. */
function onContrasts(
  problem: Problem,
  at: Estimate & Predictors,
  map: RowMap,
  weights: Float64Array,
  working: Float64Array,
  workspace: Workspace,
): LeastSquares {
  const { design } = problem;
  const { rows, columns, pattern } = design;
  const isFew = (): boolean =>
    columns <= ALWAYS_SQUARED || columns <= 2 * new Set(at.coefficients).size;
  const gram = columns <= Math.min(MOST_SQUARED, rows / 1.5) && isFew() && map.gramOf?.(design);
  if (gram) {
    const pulled = workspace.uninitialised(Float64Array, rows);
    map.multiplyTransposed(
      workspace.float64(tabulate(map.rows, (row) => weights[row] * working[row])),
      pulled,
    );
    const products = {
      gram: workspace.float64(columns * columns),
      response: workspace.float64(columns),
    };
    gram(
      inWorkspace(identityMatrix(columns), workspace),
      workspace.float64(weights),
      products.gram,
    );
    design.centred.correlate(pulled, products.response);
    const square = squaredDown(products.gram, products.response, workspace);
    if (square) return square;
  }
  const norms = (): Float64Array =>
    withWorkspace((own) =>
      design.withWeights(rowCurvatures(problem, at), own).squaredNorms.slice(),
    );
  const matrix =
    pattern && rows * columns > ALWAYS_FORMED
      ? mappedMatrix(design, map, norms())
      : formedMatrix(design, map, workspace);
  const options = { intercept: false, scales: false };
  return makeLeastSquares(
    new Design({ ...matrix, rounding: MAPPED_ROUNDING }, weights, options, workspace),
    working,
    workspace,
  );
}

function modelOfContrasts(
  problem: Problem,
  at: Estimate & Predictors,
  contrasts: Contrasts,
  workspace: Workspace,
): QuadraticModel {
  const { design, loss, offset } = problem;
  const { weights, residuals: working } = contrasts;
  for (let row = 0; row < weights.length; row++) weights[row] += 1e-200 * design.totalWeight;
  correct(working, weights);
  const contrastsOf = (values: Float64Array): Float64Array => {
    const product = new Float64Array(contrasts.rows);
    contrasts.multiply(values, product);
    return product;
  };
  const present = contrastsOf(lessOffset(at.linear, offset));
  for (let row = 0; row < working.length; row++) working[row] += present[row];

  const intercepts = loss.definition.lacksIntercept
    ? undefined
    : new InterceptFit(contrasts, weights, design, loss.outputs, workspace);
  const centred = workspace.float64(working);
  intercepts?.remove(centred);
  const squares = onContrasts(problem, at, intercepts ?? contrasts, weights, centred, workspace);
  const interceptFor = (coefficients: Float64Array): Intercept => {
    if (!intercepts) return 0;
    const fitted = contrastsOf(linearPart({ design }, coefficients));
    const rises = withWorkspace((own) => intercepts.best(own.float64(lessOffset(working, fitted))));
    return tabulate(loss.outputs, (output) => interceptOf(at.intercept, output) + rises[output]);
  };
  return { design: squares.design, response: squares.response, interceptFor };
}

/** `linear` is the estimate's X̃β + offset, and `reach` overrides the loss's own. */
export function quadraticModel(
  problem: Problem,
  { intercept, coefficients }: Estimate,
  workspace: Workspace,
  linear = linearPart(problem, coefficients),
  reach = problem.loss.reach,
): QuadraticModel {
  const { design, loss, offset } = problem;
  const at = { linear, intercept, coefficients };
  if (loss.contrasts) return modelOfContrasts(problem, at, loss.contrasts(at), workspace);

  const [weights, working] = [rowCurvatures(problem, at), new Float64Array(design.rows)];
  loss.residuals(at, working);
  if (reach) correctWithin(working, weights, loss.errors?.(at) as Float64Array, reach);
  else correct(working, weights);
  addLinear(working, weights, linear, offset);
  const model = makeLeastSquares(design.withWeights(weights, workspace), working, workspace);
  const { centers, scales } = model.design;
  const interceptFor = (values: Float64Array): number =>
    interceptOf(intercept, 0) +
    model.mean -
    sumOver(values.length, (at) => values[at] * scales[at] * (centers[at] - design.centers[at]));
  return { design: model.design, response: model.response, interceptFor };
}
