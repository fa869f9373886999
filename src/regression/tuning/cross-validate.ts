import { formatCount, formatFields, formatNumber, printable } from '../../core/display.js';
import { FusefitError, invalidInput } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import { checkChoice, checkOptionNames } from '../../core/options.js';
import { solve } from '../../core/run.js';
import type { Vector } from '../../core/vector.js';
import { LOSSES } from '../../losses/index.js';
import { chooseScore, type Rule, RULES } from '../../selection/choose.js';
import { readFolds } from '../../selection/folds.js';
import type { PathGrid } from '../../selection/solve-path.js';
import { refitModel } from '../fit-models.js';
import { edgeWarnings, makeGrid } from './grid.js';
import { foldErrors, prepareValidation } from './held-out.js';
import { type Job, readJob, readRows, type Rows } from '../input/job.js';
import { loadRegression, type Regression } from '../regression.js';
import { type AxisPlan, GRID_OPTIONS, readGridPlan } from '../input/strengths.js';
import type { CrossValidation } from '../results.js';
import type { CrossValidationOptions } from '../types.js';

/** The rows to score on: the fold of each training row, or rows of their own. */
type HeldOut = { folds: Int32Array } | { validation: Rows };

export interface Tuning {
  plan: AxisPlan[];
  heldOut: HeldOut;
  rule: Rule;
  /** Set to say nothing of a choice on the grid's edge. */
  ignoresEdges?: boolean;
}

const TUNING_OPTIONS = [...GRID_OPTIONS, 'folds', 'validation', 'rule'];

async function readHeldOut(
  job: Job,
  { folds, validation, seed }: CrossValidationOptions,
): Promise<HeldOut> {
  const { y, weights, options } = job;
  if (validation === undefined) {
    const strata = LOSSES[options.loss].hasClasses ? y : undefined;
    return { folds: await readFolds(folds, { weights, strata, seed }) };
  }
  if (folds !== undefined) {
    throw new FusefitError('INVALID_OPTION', 'Both folds and validation are given. Leave one out.');
  }
  checkOptionNames('validation', validation, ['X', 'y', 'weights']);
  const rows = await readRows(validation, options.loss, 'validation.');
  if (rows.X.columns !== job.X.columns) {
    throw invalidInput(
      `validation.X has ${formatCount(rows.X.columns, 'column')}, but needs ${job.X.columns} to match X.`,
    );
  }
  return { validation: rows };
}

export async function readTuning(job: Job, options: CrossValidationOptions): Promise<Tuning> {
  const { rule = 'min' } = options;
  checkChoice('rule', rule, RULES);
  return { rule, plan: await readGridPlan(job, options), heldOut: await readHeldOut(job, options) };
}

export function describeCrossValidation({
  model,
  scores,
  chosen,
  rule,
  folds,
}: CrossValidation): string {
  const { mean, standardError } = scores[chosen];
  const fields = formatFields({
    'scored on': folds ? formatCount(new Set(folds).size, 'fold') : 'a validation set',
    grid: `${formatCount(scores.length, 'point')}, chosen by ${rule}`,
    [LOSSES[model.options.loss].errorName]:
      `${formatNumber(mean)} ± ${formatNumber(standardError, 2)}`,
  });
  return `${fields}\n\n${model.summary()}`;
}

export async function tune(
  regression: Regression,
  { plan, heldOut, rule, ignoresEdges }: Tuning,
): Promise<CrossValidation> {
  const { run } = regression.context;
  const score =
    'folds' in heldOut
      ? (grid: PathGrid) => foldErrors(regression, grid, heldOut.folds)
      : await prepareValidation(regression, heldOut.validation);
  const grid = await makeGrid(regression, plan);
  const { errors, iterations, converged } = await score(grid);
  const scores = grid.points.map((point, index) => ({ ...point, ...errors[index] }));
  const chosen = chooseScore(scores, rule);
  const point = grid.points[chosen];
  if (!ignoresEdges && scores.some(({ mean }) => mean !== scores[0].mean)) {
    for (const warning of edgeWarnings(grid, point)) run.warn(warning);
  }
  const model = await refitModel(regression, point);
  const result = {
    model,
    ...point,
    scores,
    chosen,
    rule,
    folds: 'folds' in heldOut ? Array.from(heldOut.folds) : undefined,
    converged: converged && model.converged,
    iterations: iterations + model.iterations,
    backend: run.backend,
    warnings: [...model.warnings],
  };
  return printable(result, describeCrossValidation);
}

/**
 * Chooses the lambdas by their error on held-out rows, and fits all rows with them.
 *
 * @example
 * const { model, lambda1, lambda2 } = await crossValidate(X, y, { penalty: 'fused-lasso' });
 */
export async function crossValidate(
  X: Matrix,
  y: Vector,
  options: CrossValidationOptions = {},
): Promise<CrossValidation> {
  const job = await readJob('crossValidate', X, y, options, TUNING_OPTIONS);
  const tuning = await readTuning(job, options);
  return solve(options, async (run, scope) => tune(await loadRegression(job, run, scope), tuning));
}
