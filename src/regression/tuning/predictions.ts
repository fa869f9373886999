// Each row's prediction by the fit that did not see it.
import { withWorkspace } from '../../../kernels/runtime/wasm/workspace.js';
import { addIntercepts } from '../../losses/predictors.js';
import { linearPart } from '../../solvers/regression/problem.js';
import { Fold, toDense } from './chunks/runner.js';
import type { ScoringJob, SparseEstimate } from './chunks/types.js';

/** `estimates` go with `folds`. A row that no fold holds out gets NaN. */
export function heldOutPredictions(
  job: ScoringJob,
  folds: number[],
  estimates: SparseEstimate[],
): Float64Array {
  const predictions = new Float64Array((job.validation ?? job).y.length).fill(NaN);
  estimates.forEach((estimate, at) =>
    withWorkspace((workspace) => {
      const index = folds[at];
      const { problem, heldOut } = new Fold(job, index, workspace);
      if (!heldOut) return;
      const { coefficients, intercept } = toDense(estimate, job.settings.size);
      const { definition, outputs } = problem.loss;
      addIntercepts(linearPart(heldOut, coefficients), intercept, outputs).forEach(
        (predictor, row) => {
          if (job.folds && job.folds.labels[row] !== index) return;
          predictions[row] = definition.mean(predictor);
        },
      );
    }),
  );
  return predictions;
}
