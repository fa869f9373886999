// Each row's prediction by the fit that did not see it.
import { withWorkspace } from '../../../kernels/runtime/wasm/workspace.js';
import { sumOver } from '../../core/vector.js';
import { LOSSES } from '../../losses/index.js';
import { addIntercepts } from '../../losses/predictors.js';
import { linearPart } from '../../solvers/regression/problem.js';
import { softmax } from '../model/predict.js';
import { Fold, toDense } from './chunks/runner.js';
import type { ScoringJob, SparseEstimate } from './chunks/types.js';

/**
 * `estimates[i]` is the fit for `folds[i]`. The result is row-major, and a row that no fold holds
 * out gets NaN.
 */
export function heldOutPredictions(
  job: ScoringJob,
  folds: number[],
  estimates: SparseEstimate[],
): Float64Array {
  const { outputs = 1, size } = job.settings;
  const rows = (job.validation ?? job).weights.length;
  const predictors = new Float64Array(rows * outputs).fill(NaN);
  estimates.forEach((estimate, at) =>
    withWorkspace((workspace) => {
      const index = folds[at];
      const { problem, heldOut } = new Fold(job, index, workspace);
      if (!heldOut) return;
      const { centers, scales } = problem.design;
      const { coefficients, intercept } = toDense(estimate, size);
      // A model with no intercept cannot absorb the centring of X, so add the centres back.
      const level = problem.loss.definition.lacksIntercept
        ? sumOver(size, (column) => coefficients[column] * scales[column] * centers[column])
        : intercept;
      addIntercepts(linearPart(heldOut, coefficients), level, outputs).forEach((value, place) => {
        const row = place % rows;
        if (job.folds && job.folds.labels[row] !== index) return;
        predictors[row * outputs + Math.floor(place / rows)] = value;
      });
    }),
  );
  const { loss } = job.options;
  return loss === 'multinomial'
    ? softmax(predictors, outputs)
    : predictors.map((predictor) => LOSSES[loss].mean(predictor));
}
