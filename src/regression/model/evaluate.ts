// A model's predictions beside what was observed.
import { formatFields, printable, withWarnings } from '../../core/display.js';
import { invalidInput } from '../../core/errors.js';
import { isList, type Matrix } from '../../core/matrix.js';
import { copyVector } from '../../core/vector.js';
import { LOSSES } from '../../losses/index.js';
import { copyLabels, copySurvival, placesAmong, survivalFields } from '../input/response.js';
import { accuracyOf, formatConfusion, listMeasures, lossResponse } from './accuracy.js';
import { describeResponse } from './describe.js';
import type { Evaluation } from './evaluation.js';
import type { ModelFields } from './fields.js';
import { countRows, knownRows, type Observed, type Scored } from './observed.js';
import { countOutputs, outputNames } from './outputs.js';
import { flatten, linearPredictors, meansAt } from './predict.js';

export function evaluationOf(
  model: ModelFields,
  { predictors, ...rows }: Scored,
  warnings: string[],
): Evaluation {
  const known = knownRows({ ...rows, predictors });
  const evaluation = {
    ...rows,
    scored: countRows(known),
    ...accuracyOf(model.options, known),
    warnings,
  };
  const response = model.baseline || model.responses ? describeResponse(model) : model.response;
  return printable(evaluation, (shown) => {
    const fields = formatFields({ response, 'rows scored': shown.scored, ...listMeasures(shown) });
    return withWarnings([fields, ...formatConfusion(shown)].join('\n\n'), shown.warnings);
  });
}

/** y as `fit` takes it. */
function readObserved(model: ModelFields, y: unknown, rows: number): Observed {
  const rules = { length: { count: rows, of: 'the rows of X' } };
  const { baseline, classes } = model;
  if (baseline) {
    const fields = survivalFields('y', y);
    for (const field of fields) field[1] = flatten(field[1]);
    const { time, strata, ...rest } = copySurvival('y', fields, rules.length);
    return { observed: time, ...rest, ...(strata && { strata: strata.map(String) }) };
  }
  if (classes)
    return {
      observed: placesAmong('y', copyLabels('y', flatten(y), rules.length), classes),
      classes,
    };
  const responses = outputNames(model);
  if (!responses)
    return { observed: copyVector('y', flatten(y), { ...rules, allowBooleans: true }) };
  const length = {
    count: rows * responses.length,
    of: `${rows} rows of ${responses.length} responses`,
  };
  const odd = Array.isArray(y)
    ? y.findIndex((row) => isList(row) && row.length !== responses.length)
    : -1;
  if (odd >= 0)
    throw invalidInput(`y[${odd}] needs ${responses.length} values, one for each response.`);
  return { observed: copyVector('y', flatten(y), { length }), responses };
}

export function evaluateMatrix(
  model: ModelFields,
  X: Matrix,
  y: unknown,
  options: { offset?: unknown; weights?: unknown } = {},
): Evaluation {
  const predictors = linearPredictors(model, X, options.offset);
  const count = predictors.length / countOutputs(model);
  const rows = readObserved(model, y, count);
  LOSSES[model.options.loss].checkResponse?.(lossResponse(rows), 'y');
  const rules = { length: { count, of: 'the rows of X' }, nonNegative: true };
  const weights =
    options.weights === undefined
      ? undefined
      : copyVector('weights', flatten(options.weights), rules);
  const predictions = meansAt(model, predictors);
  return evaluationOf(model, { ...rows, predictions, predictors, ...(weights && { weights }) }, []);
}
