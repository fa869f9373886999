// Checks the options that say how lambdas are chosen.
import { formatCount } from '../../core/display.js';
import { describeValue, FusefitError, invalidInput } from '../../core/errors.js';
import { checkBoolean, checkChoice, checkOptionNames, invalidOption } from '../../core/options.js';
import { survivalColumns } from '../../losses/cox/risk-sets.js';
import { LOSSES, lossOn } from '../../losses/index.js';
import { type Rule, RULES } from './choose.js';
import { type Folds, readFolds, splitWeights, usableFolds } from './folds.js';
import { MEASURE_NAMES, type MeasureName, MEASURES } from './measures.js';
import type { SolverContext } from '../../solvers/regression/types.js';
import { type Job, readRows, type Rows } from '../input/job.js';
import { type AxisPlan, GRID_OPTIONS, readGridPlan } from '../input/strengths.js';
import type { CrossValidationOptions, Queue, ResponseInput } from '../types.js';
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

/** The rows to score on: folds of the training rows, or a validation set. */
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
  /** Suppresses the warning that the chosen point lies on the grid's edge. */
  ignoresEdges?: boolean;
}

/** The classes or events, of which each fold gets an even share. */
export function strataOf({ y, options: { loss } }: Job): Float64Array | undefined {
  if (loss === 'cox') return survivalColumns(y).event;
  return LOSSES[loss].hasClasses ? y : undefined;
}

async function readHeldOut(
  job: Job,
  { folds, validation, seed }: CrossValidationOptions<ResponseInput>,
): Promise<HeldOut> {
  const { weights, options } = job;
  if (validation === undefined) {
    const made = await readFolds(folds, { weights, strata: strataOf(job), seed });
    checkClasses(job, made);
    return { folds: made };
  }
  if (folds !== undefined) {
    throw new FusefitError('INVALID_OPTION', 'Both folds and validation are given. Leave one out.');
  }
  checkOptionNames('validation', validation, ['X', 'y', 'weights', 'offset']);
  const rows = await readRows(validation, options.loss, 'validation.', job.classes);
  if (rows.outputs !== job.outputs) {
    throw invalidInput(
      `validation.y has ${formatCount(rows.outputs, 'column')}, but needs ${job.outputs} to match y.`,
    );
  }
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

/** Each class must be among the rows that each fold is trained on. */
function checkClasses({ y, weights, outputs, classes }: Job, folds: Folds): void {
  if (!classes || outputs === 1) return;
  for (const [fold] of usableFolds(folds, weights)) {
    const { training } = splitWeights(folds, weights, fold);
    const seen = new Set(y.filter((_, row) => training[row] > 0));
    const lacking = classes.find((_, place) => !seen.has(place));
    if (lacking === undefined) continue;
    throw invalidInput(
      `Class ${describeValue(lacking)} has no row of weight above 0 ${folds.isOrdered ? 'before' : 'outside'} fold ${fold}, so that fold cannot learn it. Leave out its rows, merge it with another class, or use folds that spread it.`,
    );
  }
}

/**
 * What a ranking measure needs among the rows that it scores. % stands for the name of those rows.
 */
const NEEDS: Partial<Record<MeasureName, string>> = {
  auc: 'both classes among the rows that it ranks, but % has one only',
  concordance: 'an event and a row that outlasts it, but % has no such pair',
};

function checkMeasure(job: Job, name: MeasureName, { folds, validation }: HeldOut): void {
  const { loss } = job.options;
  const { measures = ['deviance', 'mse', 'mae'] } = LOSSES[loss];
  if (!measures.includes(name)) {
    const isForClasses =
      !LOSSES[loss].hasClasses &&
      LOSSES.logistic.measures?.includes(name) &&
      MEASURES[name].isJagged;
    throw new FusefitError(
      'INVALID_OPTION',
      `measure "${name}" is ${isForClasses ? 'for classes' : 'for another loss'}, and the loss is ${loss}. Choose from: ${measures.join(', ')}.`,
    );
  }
  if (validation && loss === 'cox')
    lossOn(job.options, validation).nullModel({ hasIntercept: false, name: 'validation.y' });
  const need = NEEDS[name];
  if (!need) return;
  const { y, weights } = validation ?? job;
  const linear = new Float64Array(weights.length);
  for (const [fold] of folds ? usableFolds(folds, weights) : [[0]]) {
    const heldOut = folds ? splitWeights(folds, weights, fold).heldOut : weights;
    const own = lossOn(job.options, { y, weights: heldOut });
    if (!Number.isNaN(MEASURES[name].error({ loss: own, linear, intercept: 0 }).mean)) continue;
    const [rows, remedy] = folds ? [`fold ${fold}`, 'fewer folds'] : ['validation.y', 'more rows'];
    throw new FusefitError(
      'INVALID_OPTION',
      `measure "${name}" needs ${need.replace('%', rows)}. Use ${remedy}, or another measure.`,
    );
  }
}

export function checkQueue(queue?: Partial<ChunkQueue>): ChunkQueue | undefined {
  if (queue === undefined || typeof queue?.route === 'function') return queue as ChunkQueue;
  const expected = "what `await connect(url)` of 'fusefit/queue' gives";
  // Never quote a string: it is probably a URL, which may hold a password.
  if (typeof queue !== 'string') throw invalidOption('queue', expected, queue);
  throw new FusefitError('INVALID_OPTION', `queue must be ${expected}, but it is a string.`);
}

export async function readTuning(
  job: Job,
  options: CrossValidationOptions<ResponseInput>,
): Promise<Tuning> {
  const rule = checkChoice('rule', options.rule === undefined ? 'min' : options.rule, RULES);
  const measure = checkChoice('measure', options.measure ?? 'deviance', MEASURE_NAMES);
  const wantsPredictions = checkBoolean('predictions', options.predictions, false);
  const queue = checkQueue(options.queue);
  const plan = await readGridPlan(job, options);
  const heldOut = await readHeldOut(job, options);
  checkMeasure(job, measure, heldOut);
  return { ...heldOut, plan, rule, measure, wantsPredictions, queue };
}
