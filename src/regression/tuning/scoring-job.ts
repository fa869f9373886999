// What the chunks of a grid share, in the form in which they are quickest to run.
import { condense } from '../../design/condense.js';
import { storeColumns } from '../../design/store.js';
import { lessOffset } from '../../solvers/regression/problem.js';
import { adaptFolds } from '../adaptive/folds.js';
import { readChoices } from '../input/choices.js';
import { PENALTIES } from '../input/penalty-table.js';
import { problemWithWeights } from '../problem.js';
import type { Regression } from '../regression.js';
import type { ScoringJob } from './chunks/types.js';
import type { Tuning } from './options.js';

/**
 * A larger X gets no float32 copy. At this size, X and its copy take 2.4 GB of WebAssembly's 4 GB.
 */
const MOST_COPIED_VALUES = 2e8;

/** The job on the user's own rows. It checks the values of the validation rows. */
export async function scoringJob(
  { job, matrix, context, adaptive, narrowing }: Regression,
  {
    folds,
    halves,
    validation,
    measure,
  }: Pick<Tuning, 'folds' | 'validation' | 'measure'> & Pick<ScoringJob, 'halves'>,
): Promise<ScoringJob> {
  const { y, weights, offset, settings, initial, tolerance, maxIterations } = job;
  const held = validation && {
    matrix: await storeColumns(
      validation.X,
      narrowing?.columns,
      context.scope.workspace,
      context.run,
    ),
    y: validation.y,
    weights: validation.weights,
    offset: validation.offset,
  };
  const scoring = {
    ...{ matrix, y, weights, offset, folds, halves, validation: held, measure },
    ...{ settings, initial, tolerance, maxIterations },
    options: readChoices(job.options),
  };
  if (!adaptive) return scoring;
  return { ...scoring, foldTerms: await adaptFolds(scoring, adaptive.given, context.run) };
}

/**
 * An equivalent job on fewer rows, if its scores depend only on sums of squares. Otherwise the job
 * itself.
 */
async function condensed(job: ScoringJob, { problem, context }: Regression): Promise<ScoringJob> {
  const { folds, measure, weights } = job;
  // BAR's ridge start depends on the number of rows, or on their total weight if that is larger.
  // Condensing preserves only the total weight.
  const keepsCount = weights.every((weight) => weight === 0 || weight >= 1);
  const isCounted = PENALTIES[job.options.penalty].lambda1 === 'counted' && !keepsCount;
  const isOneResponse = problem.loss.isQuadratic && problem.loss.outputs === 1;
  if (job.halves || !isOneResponse || !['deviance', 'mse'].includes(measure) || isCounted)
    return job;
  const rows = {
    ...{ matrix: job.matrix, y: lessOffset(job.y, job.offset), weights },
    labels: folds?.labels ?? new Int32Array(weights.length),
  };
  const { labels, ...fewer } = await condense(rows, context.scope.workspace, context.run);
  return { ...job, ...fewer, offset: undefined, folds: folds && { ...folds, labels } };
}

/**
 * A job with the same scores that runs faster: condensed, and with a float32 copy of X, where
 * possible.
 */
export async function accelerated(given: ScoringJob, regression: Regression): Promise<ScoringJob> {
  const { workspace } = regression.context.scope;
  const job = await condensed(given, regression);
  const { matrix, weights } = job;
  if (matrix.rows * matrix.columns > MOST_COPIED_VALUES) return job;
  const { design } =
    matrix === given.matrix
      ? regression.problem
      : problemWithWeights(job, matrix, weights, workspace);
  return { ...job, matrix: design.firstBlock(workspace).withFloat32Copy(workspace) };
}
