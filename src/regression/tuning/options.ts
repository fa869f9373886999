// Checks the options that say how lambdas are chosen.
import { formatCount } from '../../core/display.js';
import { FusefitError, invalidInput } from '../../core/errors.js';
import { checkBoolean, checkChoice, checkOptionNames, invalidOption } from '../../core/options.js';
import { LOSSES } from '../../losses/index.js';
import { type Rule, RULES } from './choose.js';
import { type Folds, readFolds, usableFolds } from './folds.js';
import { type Measure, MEASURE_NAMES, type MeasureName, MEASURES } from './measures.js';
import type { SolverContext } from '../../solvers/regression/types.js';
import { type Job, readRows, type Rows } from '../input/job.js';
import { type AxisPlan, GRID_OPTIONS, readGridPlan } from '../input/strengths.js';
import type { CrossValidationOptions, Queue } from '../types.js';
import type { PlainMatrix, Route, ScoringJob } from './chunks/types.js';

export const TUNING_OPTIONS = [
  ...GRID_OPTIONS,
  'folds',
  'validation',
  'rule',
  'measure',
  'predictions',
  'queue',
];

/** A `Queue` as src/queue makes it. */
export interface ChunkQueue extends Queue {
  route(job: ScoringJob<PlainMatrix>, grid: AxisPlan[], context: SolverContext): Route;
}

/** The rows to score on: folds of the training rows, or rows of their own. */
interface HeldOut {
  folds?: Folds;
  validation?: Rows;
}

export interface Tuning extends HeldOut {
  plan: AxisPlan[];
  rule: Rule;
  measure: MeasureName;
  wantsPredictions: boolean;
  queue?: ChunkQueue;
  /** Set to say nothing of a choice on the grid's edge. */
  ignoresEdges?: boolean;
}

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
  checkOptionNames('validation', validation, ['X', 'y', 'weights', 'offset']);
  const rows = await readRows(validation, options.loss, 'validation.');
  if (rows.X.columns !== job.X.columns) {
    throw invalidInput(
      `validation.X has ${formatCount(rows.X.columns, 'column')}, but needs ${job.X.columns} to match X.`,
    );
  }
  if (job.offset && !rows.offset) {
    throw invalidInput(
      'The rows have an offset, but the validation rows have none. Give validation.offset or, with tables, name a column of both.',
    );
  }
  return { validation: rows };
}

function checkMeasure(job: Job, name: MeasureName, { folds, validation }: HeldOut): void {
  const { isForClasses }: Measure = MEASURES[name];
  if (isForClasses && !LOSSES[job.options.loss].hasClasses) {
    throw new FusefitError(
      'INVALID_OPTION',
      `measure "${name}" is for classes, and the loss is ${job.options.loss}. Use the logistic loss, or deviance, mse or mae.`,
    );
  }
  if (name !== 'auc') return;
  const { y, weights } = validation ?? job;
  const seen = new Set<string>();
  y.forEach((label, row) => weights[row] > 0 && seen.add(`${folds?.labels[row] ?? 0} ${label}`));
  for (const [fold] of folds ? usableFolds(folds, weights) : [[0]]) {
    if (seen.has(`${fold} 0`) && seen.has(`${fold} 1`)) continue;
    const [rows, remedy] = folds ? [`fold ${fold}`, 'fewer folds'] : ['validation.y', 'more rows'];
    throw new FusefitError(
      'INVALID_OPTION',
      `measure "auc" needs both classes among the rows that it ranks, but ${rows} has one only. Use ${remedy}, or another measure.`,
    );
  }
}

function checkQueue(queue?: Partial<ChunkQueue>): ChunkQueue | undefined {
  if (queue === undefined || typeof queue?.route === 'function') return queue as ChunkQueue;
  const expected = "what `await connect(url)` of 'fusefit/queue' gives";
  // A URL may hold a password.
  if (typeof queue !== 'string') throw invalidOption('queue', expected, queue);
  throw new FusefitError('INVALID_OPTION', `queue must be ${expected}, but it is a string.`);
}

export async function readTuning(job: Job, options: CrossValidationOptions): Promise<Tuning> {
  const rule = checkChoice('rule', options.rule === undefined ? 'min' : options.rule, RULES);
  const measure = checkChoice('measure', options.measure ?? 'deviance', MEASURE_NAMES);
  const wantsPredictions = checkBoolean('predictions', options.predictions, false);
  const queue = checkQueue(options.queue);
  const plan = await readGridPlan(job, options);
  const heldOut = await readHeldOut(job, options);
  checkMeasure(job, measure, heldOut);
  return { ...heldOut, plan, rule, measure, wantsPredictions, queue };
}
