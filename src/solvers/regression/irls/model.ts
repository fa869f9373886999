// A loss's second-order model at an estimate, as a least-squares problem.
//
// With the Hessian LᵀWL, that is a regression on LX̃ with the weights W. L is the identity for a sum over rows.
import {
  factorCholesky,
  solveCholesky,
} from '../../../../kernels/host/linear-algebra/dense/index.js';
import { withWorkspace, type Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { sumOver, tabulate } from '../../../core/vector.js';
import { Design } from '../../../design/design.js';
import { formedMatrix, mappedMatrix, type RowMap } from '../../../design/mapped-matrix.js';
import type { Contrasts } from '../../../losses/contrasts.js';
import type { Intercept, Predictors } from '../../../losses/index.js';
import { addIntercepts, interceptOf, sumByOutput } from '../../../losses/predictors.js';
import { lessOffset, linearPart, makeLeastSquares } from '../problem.js';
import type { Estimate, LeastSquares, Problem } from '../types.js';

/**
 * A working response lies at most this far from its predictor, however little its row curves. A
 * judgement.
 */
const LARGEST_CORRECTION = 1e6;
/** Up to this many values, LX̃ is written out even if X is sparse. */
const ALWAYS_FORMED = 1 << 16;

export interface QuadraticModel extends LeastSquares {
  /** The intercept that goes with any coefficients in the model. */
  interceptFor(coefficients: Float64Array): Intercept;
  /** Unset if its curvature is not the loss's, so that steps converge only linearly. */
  isExact: boolean;
}

/** Turns residuals into Newton's corrections, after raising each weight so far that they stay within `reach`. */
function correct(
  residuals: Float64Array,
  weights: Float64Array,
  design: Design,
  reach: number,
): void {
  for (let row = 0; row < weights.length; row++) {
    const floor = Math.max(Math.abs(residuals[row]) / reach, 1e-200 * design.weights[row]);
    weights[row] = Math.max(weights[row], floor);
    residuals[row] &&= residuals[row] / weights[row];
  }
}

/** Takes from contrasts what the outputs' intercepts can fit of them. */
class InterceptFit implements RowMap {
  private readonly factor;
  private readonly intercepts;
  private readonly scratch: Float64Array;

  constructor(
    private readonly contrasts: Contrasts,
    outputs: number,
    workspace: Workspace,
  ) {
    this.scratch = workspace.float64(contrasts.weights.length);
    this.intercepts = workspace.float64(outputs);
    this.factor = workspace.float64(outputs * outputs);
    for (let output = 0; output < outputs; output++) {
      this.intercepts.fill(0)[output] = 1;
      const row = this.factor.subarray(output * outputs, (output + 1) * outputs);
      this.correlate(this.contrastsOfIntercepts(), row);
    }
    factorCholesky(this.factor, outputs);
  }

  /** The best intercepts for some contrasts, until the next call. */
  best(values: Float64Array): Float64Array {
    this.correlate(values, this.intercepts);
    solveCholesky(this.factor, this.intercepts.length, this.intercepts);
    return this.intercepts;
  }

  remove(values: Float64Array): void {
    this.best(values);
    const fitted = this.contrastsOfIntercepts();
    for (let at = 0; at < values.length; at++) values[at] -= fitted[at];
  }

  multiply(values: Float64Array): void {
    this.contrasts.multiply(values);
    this.remove(values);
  }

  multiplyTransposed(values: Float64Array): void {
    const { contrasts, intercepts } = this;
    contrasts.multiplyTransposed(values);
    sumByOutput(values, intercepts);
    solveCholesky(this.factor, intercepts.length, intercepts);
    const fitted = this.pullBack(this.contrastsOfIntercepts());
    for (let at = 0; at < values.length; at++) values[at] -= fitted[at];
  }

  private contrastsOfIntercepts(): Float64Array {
    const { scratch, intercepts } = this;
    this.contrasts.multiply(addIntercepts(scratch.fill(0), intercepts, intercepts.length));
    return scratch;
  }

  /** LᵀW times some contrasts. */
  private pullBack(values: Float64Array): Float64Array {
    const { scratch, contrasts } = this;
    const { weights } = contrasts;
    for (let at = 0; at < values.length; at++) scratch[at] = weights[at] * values[at];
    contrasts.multiplyTransposed(scratch);
    return scratch;
  }

  private correlate(values: Float64Array, sums: Float64Array): void {
    sumByOutput(this.pullBack(values), sums);
  }
}

function columnSquares({ design, loss }: Problem, at: Predictors): Float64Array {
  const curvatures = new Float64Array(design.rows);
  loss.curvatures(at, curvatures);
  for (let row = 0; row < design.rows; row++) curvatures[row] += 1e-200 * design.weights[row];
  return withWorkspace((scratch) => design.withWeights(curvatures, scratch).squaredNorms.slice());
}

function modelOfContrasts(
  problem: Problem,
  at: Predictors,
  contrasts: Contrasts,
  corrections: Float64Array,
  workspace: Workspace,
): QuadraticModel {
  const { design, loss, offset } = problem;
  const { weights, isExact } = contrasts;
  contrasts.solveTransposed(corrections);
  correct(corrections, weights, design, LARGEST_CORRECTION);
  const hasIntercepts = design.intercept && !loss.definition.lacksIntercept;
  const intercepts = hasIntercepts
    ? new InterceptFit(contrasts, loss.outputs, workspace)
    : undefined;
  const map = intercepts ?? contrasts;
  const matrix =
    design.pattern && design.rows * design.columns > ALWAYS_FORMED
      ? mappedMatrix(design, map, columnSquares(problem, at))
      : formedMatrix(design, map, workspace);
  const mapped = new Design(matrix, weights, { intercept: false, scales: false }, workspace);

  const working = lessOffset(at.linear, offset).slice();
  contrasts.multiply(working);
  for (let row = 0; row < working.length; row++) working[row] += corrections[row];
  const centred = working.slice();
  intercepts?.remove(centred);
  const interceptFor = (coefficients: Float64Array): Intercept => {
    if (!intercepts) return 0;
    const fitted = linearPart({ design }, coefficients);
    contrasts.multiply(fitted);
    const rises = intercepts.best(lessOffset(working, fitted));
    return tabulate(loss.outputs, (output) => interceptOf(at.intercept, output) + rises[output]);
  };
  const { response } = makeLeastSquares(mapped, centred, workspace);
  return { design: mapped, response, interceptFor, isExact };
}

/** `linear` is that of the estimate, and `reach` bounds the corrections of a sum over rows. */
export function quadraticModel(
  problem: Problem,
  { intercept, coefficients }: Estimate,
  workspace: Workspace,
  linear = linearPart(problem, coefficients),
  reach = problem.loss.reach ?? LARGEST_CORRECTION,
): QuadraticModel {
  const { design, loss, offset } = problem;
  const at = { linear, intercept };
  const working = new Float64Array(design.rows);
  loss.residuals(at, working);
  if (loss.hessian) return modelOfContrasts(problem, at, loss.hessian(at), working, workspace);

  const weights = new Float64Array(design.rows);
  loss.curvatures(at, weights);
  correct(working, weights, design, reach * loss.unit);
  for (let row = 0; row < working.length; row++)
    if (weights[row] > 0) working[row] += linear[row] - (offset?.[row] ?? 0);
  const model = makeLeastSquares(design.withWeights(weights, workspace), working, workspace);
  const { centers, scales } = model.design;
  const interceptFor = (values: Float64Array): number =>
    interceptOf(intercept, 0) +
    model.mean -
    sumOver(values.length, (at) => values[at] * scales[at] * (centers[at] - design.centers[at]));
  return { design: model.design, response: model.response, interceptFor, isExact: !loss.reach };
}
