// A loss's second-order model at an estimate, as a least-squares problem.
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { sumOver, tabulate } from '../../../core/vector.js';
import type { Intercept } from '../../../losses/index.js';
import { interceptOf } from '../../../losses/predictors.js';
import { linearPart, makeLeastSquares } from '../problem.js';
import type { Estimate, LeastSquares, Problem } from '../types.js';

/**
 * A working response lies at most this far from its predictor, however little its row curves. A
 * judgement.
 */
const LARGEST_CORRECTION = 1e6;

export interface QuadraticModel extends LeastSquares {
  /** The intercept that goes with any coefficients in the model. */
  interceptFor(coefficients: Float64Array): Intercept;
}

export function quadraticModel(
  { design, loss, offset }: Problem,
  { intercept, coefficients }: Estimate,
  workspace: Workspace,
  linear = linearPart({ design, offset }, coefficients),
): QuadraticModel {
  const [residuals, weights] = [new Float64Array(design.rows), new Float64Array(design.rows)];
  loss.residuals({ linear, intercept }, residuals);
  loss.curvatures({ linear, intercept }, weights);
  const level = interceptOf(intercept, 0);
  const working = tabulate(design.rows, (row) => {
    if (design.weights[row] === 0) return 0;
    const floor = Math.abs(residuals[row]) / LARGEST_CORRECTION;
    weights[row] = Math.max(weights[row], floor, 1e-200 * design.weights[row]);
    return level + linear[row] - (offset?.[row] ?? 0) + residuals[row] / weights[row];
  });
  const model = makeLeastSquares(design.withWeights(weights, workspace), working, workspace);
  const { centers, scales } = model.design;
  const interceptFor = (values: Float64Array): number =>
    model.mean -
    sumOver(values.length, (at) => values[at] * scales[at] * (centers[at] - design.centers[at]));
  return { design: model.design, response: model.response, interceptFor };
}
