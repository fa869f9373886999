// The Huber loss's default threshold, from a robust scale of the noise.
//
// The spread of y also includes all that X explains. So this follows a lasso path, where each fit
// uses the threshold from the previous fit's residuals. It keeps the least scale, after a
// correction for the fit's size.
import { type Run, withScope } from '../core/run.js';
import { NORMAL_MEDIAN, weightedMean } from '../core/statistics.js';
import { countNonZero, largestMagnitude } from '../core/vector.js';
import type { DesignMatrix } from '../design/types.js';
import {
  lessOffset,
  linearPart,
  lossDescent,
  nullEstimate,
} from '../solvers/regression/problem.js';
import type { Estimate } from '../solvers/regression/types.js';
import type { Job } from './input/job.js';
import { buildEstimator } from './plan.js';
import { problemWithWeights } from './problem.js';
import { effectiveRows } from './tuning/criteria.js';

/** Huber's constant: under normal noise, the fit is 95% as efficient as least squares. */
const SCALES = 1.345;
/**
 * Lambda is halved at most `HALVINGS` times, or until `PATIENCE` fits in a row have lowered the
 * scale by under `LEAST_GAIN`.
 */
const [HALVINGS, PATIENCE, LEAST_GAIN] = [16, 3, 0.01];
/** Data with no noise get this share of y's own scale. */
const LEAST_SHARE = 1e-4;
/** A fit ends once a step moves no prediction by this share of the threshold, far less than a median's own error. */
const TOLERANCE = 1e-2;

function weightedQuantile(values: Float64Array, weights: Float64Array, share: number): number {
  const order = Int32Array.from(values.keys())
    .filter((row) => weights[row] > 0)
    .sort((a, b) => values[a] - values[b]);
  const wanted = share * weights.reduce((sum, weight) => sum + weight, 0);
  let [at, passed] = [0, weights[order[0]]];
  while (passed < wanted * (1 - 1e-12)) passed += weights[order[++at]];
  return passed > wanted * (1 + 1e-12)
    ? values[order[at]]
    : (values[order[at]] + values[order[at + 1]]) / 2;
}

/**
 * The scale from the median absolute deviation or, where most values are equal, from the mean one.
 * The smallest share `fitted` of the deviations is ignored.
 */
function robustScale(
  values: Float64Array,
  weights: Float64Array,
  isCentred: boolean,
  fitted = 0,
): number {
  const center = isCentred ? weightedQuantile(values, weights, 1 / 2) : 0;
  const sizes = values.map((value) => Math.abs(value - center));
  return (
    weightedQuantile(sizes, weights, (1 + fitted) / 2) / NORMAL_MEDIAN ||
    weightedMean(sizes, weights) * Math.sqrt(Math.PI / 2)
  );
}

export async function defaultThreshold(job: Job, matrix: DesignMatrix, run: Run): Promise<number> {
  const { weights, options } = job;
  const y = lessOffset(job.y, job.offset);
  const rows = effectiveRows(weights);
  let least = robustScale(y, weights, options.intercept);
  if (least === 0) return 1;
  const floor = LEAST_SHARE * least;
  let start: Estimate | undefined;
  /** Lambda divided by the threshold, since the gradient is proportional to the threshold. */
  let strength: number | undefined;
  for (let step = 1, idle = 0; step <= HALVINGS && idle < PATIENCE; step++) {
    const threshold = SCALES * least;
    const residuals = await withScope(async (scope) => {
      const own = { y, options: { ...options, threshold, standardize: true } };
      const problem = problemWithWeights(own, matrix, weights, scope.workspace);
      strength ??= largestMagnitude(lossDescent(problem, nullEstimate(problem))) / threshold;
      const lambdas = { lambda1: (strength * threshold) / 2 ** step, lambda2: 0 };
      start = await buildEstimator('lasso', { size: matrix.columns }, scope.workspace)
        .createSolver(problem, { run, scope, tolerance: TOLERANCE })
        .solve(lambdas, start);
      const linear = linearPart(problem, start.coefficients);
      return problem.loss.errors?.({ linear, intercept: start.intercept }) as Float64Array;
    });
    const used = countNonZero((start as Estimate).coefficients);
    if (3 * used > countNonZero(weights)) break;
    // Each coefficient can take one residual to 0. As in GCV, the divisor gives the size of an error on new rows.
    const scale =
      robustScale(residuals, weights, options.intercept, used / rows) / (1 - used / rows);
    idle = scale < (1 - LEAST_GAIN) * least ? 0 : idle + 1;
    least = Math.min(least, Math.max(scale, floor));
  }
  return SCALES * least;
}
