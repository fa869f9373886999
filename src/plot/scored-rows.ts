// Rows with what was observed and what was predicted, as the charts of predictions take them.
import * as Plot from '@observablehq/plot';
import { invalidInput } from '../core/errors.js';
import { readVector, type Vector } from '../core/vector.js';
import { type KnownRows, knownRows, type Scored } from '../regression/model/observed.js';
import { takeOutput } from '../regression/model/outputs.js';
import type { Pairs } from '../regression/tuning/ranks.js';
import { type ChartOptions, checkChartOptions } from './chart.js';
import { checkResult } from './check-result.js';
import { GREY } from './colours.js';
import { findOutput, type OutputOption } from './outputs.js';

/**
 * Observed and predicted values. The results of `crossValidate` on a table and of `model.evaluate`
 * both have this shape. Rows with NaN are left out.
 */
export interface ScoredRows {
  /**
   * Each row's value, the index of its class, or its time. With several responses, the values are
   * row by row.
   */
  observed?: Vector;
  /** Each row's prediction. With several classes or responses, the values are row by row. */
  predictions?: Vector;
  /** The weight of each row. The default is 1. */
  weights?: Vector;
  /** The labels of the classes. */
  classes?: readonly string[];
  /** The names of several responses. */
  responses?: readonly string[];
  /** For survival: 1 if the row had its event, and 0 if it was censored. */
  event?: Vector;
  /** For survival: the time at which each row came to be at risk. */
  start?: Vector;
  /** For survival: the stratum of each row. */
  strata?: readonly string[];
  /** The fold that held each row out. Risks are compared only within a fold. */
  folds?: readonly number[];
}

/** The options of the charts of predictions. */
export interface RowPlotOptions extends ChartOptions, OutputOption {}

/** One response, or one class against the rest. */
export interface Output extends Pairs {
  name?: string;
}

/** With a legend beside it, the frame is about square. */
export const SQUARE = { width: 600, height: 420 };

export function diagonal(ends: number[]): Plot.Line {
  return Plot.line(ends, { x: ends, y: ends, stroke: GREY, strokeDasharray: '4 3' });
}

export async function readRows(
  owner: string,
  rows: ScoredRows,
  options: ChartOptions,
  own = ['only'],
): Promise<KnownRows> {
  checkChartOptions(owner, options, own);
  const expected =
    '{ observed, predictions }, as from model.evaluate or from crossValidate on a table';
  checkResult(owner, rows, 'observed', expected);
  const { classes, responses, strata, folds } = rows as Scored;
  const observed = await readVector('observed', rows.observed, { allowMissing: true });
  const count = observed.length / (responses?.length ?? 1);
  const read = (
    name: 'predictions' | 'weights' | 'event' | 'start',
    width = 1,
  ): Promise<Float64Array> =>
    readVector(name, rows[name], {
      length: { count: count * width, of: 'observed' },
      allowMissing: true,
      nonNegative: name !== 'predictions',
    });
  // Of two classes, the logistic loss predicts only the second.
  const isByClass =
    classes && (classes.length > 2 || (rows.predictions as Float64Array)?.length === 2 * count);
  const all: Scored = {
    ...{ observed, classes, responses, strata, folds },
    predictions: await read('predictions', isByClass ? classes.length : responses?.length),
  };
  for (const name of ['weights', 'event', 'start'] as const) {
    if (rows[name]) all[name] = await read(name);
  }
  const known = knownRows(all);
  const stray = isByClass ? known.observed.find((place) => !(place in classes)) : undefined;
  if (stray !== undefined)
    throw invalidInput(`observed must hold places among the classes, from 0, but one is ${stray}.`);
  if (known.observed.length > 0) return known;
  throw invalidInput(`${owner} needs a row that has both an observed and a predicted value.`);
}

/** Each class or response by itself, or `only` one of them. */
export function splitOutputs(owner: string, rows: KnownRows, { only }: OutputOption): Output[] {
  const { observed, predictions, weights, classes, responses, event } = rows;
  if (event)
    throw invalidInput(`${owner} cannot draw times that may be censored. Use plotRiskGroups.`);
  const names = predictions.length > weights.length ? (responses ?? classes) : undefined;
  const chosen = only === undefined ? undefined : findOutput(names, only);
  if (!names) return [rows];
  const outputs = names.map((name, at) => ({
    name,
    observed: responses
      ? takeOutput(observed, at, names.length)
      : observed.map((place) => Number(place === at)),
    predictions: takeOutput(predictions, at, names.length),
    weights,
  }));
  return chosen === undefined ? outputs : [outputs[chosen]];
}
