// A model's predictions beside what was observed.
import { formatFields, printable, withWarnings } from '../../core/display.js';
import { describeValue, invalidInput } from '../../core/errors.js';
import { isList, type Matrix } from '../../core/matrix.js';
import { listNames } from '../../core/names.js';
import { checkOptionNames } from '../../core/options.js';
import { copyVector, type VectorRules } from '../../core/vector.js';
import { LOSSES } from '../../losses/index.js';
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

function copyLabels(name: string, given: unknown, rules: VectorRules): string[] {
  const flat = flatten(given);
  const isText = Array.isArray(flat) && flat.every((label) => typeof label === 'string');
  // Text is checked for its length as a vector of zeros.
  const numbers = copyVector(name, isText ? flat.map(() => 0) : flat, {
    ...rules,
    allowBooleans: true,
  });
  return isText ? flat : Array.from(numbers, String);
}

function readSurvival(y: unknown, rules: VectorRules): Observed {
  if (typeof y !== 'object' || y === null || !('time' in y))
    throw invalidInput(
      'Under the cox loss, y must be { time, event }, with start and strata if there are any.',
    );
  checkOptionNames('y', y, ['time', 'event', 'start', 'strata']);
  const { time, event, start, strata } = y as Record<string, unknown>;
  const times = { ...rules, nonNegative: true };
  return {
    observed: copyVector('y.time', flatten(time), times),
    event: copyVector('y.event', flatten(event), { ...rules, allowBooleans: true }),
    ...(start !== undefined && { start: copyVector('y.start', flatten(start), times) }),
    ...(strata !== undefined && { strata: copyLabels('y.strata', strata, rules) }),
  };
}

function readClasses(y: unknown, classes: string[], rules: VectorRules): Observed {
  const places = new Map(classes.map((label, place) => [label, place]));
  const observed = Float64Array.from(copyLabels('y', y, rules), (label, row) => {
    const place = places.get(label);
    if (place !== undefined) return place;
    throw invalidInput(
      `y[${row}] is ${describeValue(label)}, but the model's classes are ${listNames(classes)}. Leave that row out.`,
    );
  });
  return { observed, classes };
}

/** y as `fit` takes it. */
function readObserved(model: ModelFields, y: unknown, rows: number): Observed {
  const rules = { length: { count: rows, of: 'the rows of X' } };
  if (model.baseline) return readSurvival(y, rules);
  if (model.classes) return readClasses(y, model.classes, rules);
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
