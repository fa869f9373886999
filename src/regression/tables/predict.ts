// A model applied to a table.
import {
  formatCount,
  formatFields,
  formatTable,
  plainText,
  printable,
} from '../../core/display.js';
import { invalidInput } from '../../core/errors.js';
import { LOSSES } from '../../losses/index.js';
import { accuracyOf } from '../model/accuracy.js';
import { knownPairs } from '../tuning/ranks.js';
import type { ModelFields } from '../model/fields.js';
import { countColumns, countOutputs, outputNames } from '../model/outputs.js';
import { labelsOf, likeliestClasses, linearPredictors, meansAt } from '../model/predict.js';
import { baselineOf, placeStrata, strataOf, survivalCurves } from '../model/survival.js';
import { Audit, pick } from './audit.js';
import { encode, matchColumns, matchPredictors } from './encode.js';
import { type Predictor, predictorsOf } from './features.js';
import { levelFinder, listLabels } from './levels.js';
import { readResponse } from './response.js';
import { readOffset } from './row-options.js';
import { filledLabels, findName, type Source } from './source.js';
import type { Classifications, Evaluation, PredictOptions, Predictions } from './types.js';

type Model = ModelFields;
type Offset = PredictOptions['offset'];

const withWarnings = (text: string, warnings: string[]): string =>
  [text, ...warnings.map((warning) => `Warning: ${plainText(warning)}`)].join('\n');

/** The model's predictors, in order. One without names takes the table's columns as they come. */
export function predictorsFor(model: Model, source: Source): Predictor[] {
  const names = model.featureNames ?? matchColumns(source, undefined, countColumns(model));
  return predictorsOf(names, model.encodings);
}

function offsetFor(model: Model, audit: Audit, given: Offset): Float64Array | undefined {
  const { source } = audit;
  const { hasOffset, offsetColumn } = model;
  if (given === undefined && offsetColumn !== undefined && !source.index.has(offsetColumn)) {
    throw invalidInput(
      `${source.file} has no column "${offsetColumn}", which is the model's offset. Add it, with zeros for a rate, or name another with offset.`,
    );
  }
  if (hasOffset && (given ?? offsetColumn) === undefined) {
    audit.warn(
      'The model was fitted with an offset, but these rows have none. Name a column with offset.',
    );
  }
  return readOffset(audit, given ?? offsetColumn);
}

/** The linear predictors of every row, which are NaN where it lacks a value. Warnings go to the audit. */
export function predictorsOfRows(model: Model, audit: Audit, givenOffset?: Offset): Float64Array {
  const { source } = audit;
  const predictors = matchPredictors(audit, predictorsFor(model, source));
  if (!model.featureNames && source.hasHeader && predictors.length > 1) {
    audit.warn(
      "The model has no names for its predictors, so the table's columns were taken in order.",
    );
  }
  const offsets = offsetFor(model, audit, givenOffset);
  const rows = audit.conclude();
  const outputs = countOutputs(model);
  const values = new Float64Array(source.rows * outputs).fill(NaN);
  const known = linearPredictors(
    model,
    encode(audit, predictors, rows),
    offsets && pick(offsets, rows),
  );
  rows.forEach((row, at) =>
    values.set(known.subarray(at * outputs, (at + 1) * outputs), row * outputs),
  );
  if (rows.length < source.rows) {
    const count = formatCount(source.rows - rows.length, 'row');
    audit.warn(
      `Missing values left ${count} of ${source.rows} without a prediction: ${audit.describeGaps()}`,
    );
  }
  return values;
}

/** Values that run row after row, which print under `names`. */
function asPredictions(values: Float64Array, names: string[], warnings: string[]): Predictions {
  const predictions = Object.defineProperty(values, 'warnings', { value: warnings });
  return printable(predictions as Predictions, () => {
    const rows = Array.from({ length: values.length / names.length }, (_, row) => row);
    // An object would sort names such as "7" to the front.
    const columns = names.map((name, at) => [
      ` ${name}`,
      (row: number) => values[row * names.length + at],
    ]);
    return withWarnings(
      formatTable(rows, { row: (row) => row, ...Object.fromEntries(columns) }),
      warnings,
    );
  });
}

/** The predictions at some linear predictors of a table's rows. */
export function predictionsAt(
  model: Model,
  predictors: Float64Array,
  warnings: string[],
): Predictions {
  const names = outputNames(model) ?? [LOSSES[model.options.loss].predictionName];
  return asPredictions(meansAt(model, predictors), names, warnings);
}

export function predictRows(model: Model, source: Source, offset?: Offset): Predictions {
  const audit = new Audit(source, true);
  return predictionsAt(model, predictorsOfRows(model, audit, offset), audit.warnings);
}

export function classifyRows(model: Model, source: Source, offset?: Offset): Classifications {
  const labels = labelsOf(model);
  const probabilities = predictRows(model, source, offset);
  const places = likeliestClasses(probabilities, countOutputs(model));
  const chosen = Array.from(places, (place) => labels[place] ?? null);
  return Object.defineProperty(chosen, 'warnings', {
    value: probabilities.warnings,
  }) as Classifications;
}

/** Each row's place among the model's strata, or −1 if it has none. */
function strataOfRows(model: Model, audit: Audit, given: unknown): number[] {
  const { source } = audit;
  const [strata, column] = [strataOf(model), model.survivalColumns?.strata];
  if (!strata || given !== undefined || column === undefined)
    return placeStrata(model, given, source.rows);
  const name = findName(source, column);
  audit.noteMissing(name, source.read(name));
  const labels = filledLabels(source, name);
  const places = labels.map(levelFinder(strata));
  const unseen = labels.filter((label, row) => label && places[row] < 0);
  if (unseen.length > 0) {
    audit.warn(
      `Column "${name}" has a stratum not seen in training, in ${formatCount(unseen.length, 'row')}: ${listLabels([...new Set(unseen)])}. They have no survival curve.`,
    );
  }
  return places;
}

export function survivalOfRows(
  model: Model,
  source: Source,
  times: Float64Array,
  { offset, strata }: { offset?: Offset; strata?: unknown } = {},
): Predictions {
  const baseline = baselineOf(model);
  const audit = new Audit(source, true);
  const places = strataOfRows(model, audit, strata);
  const curves = survivalCurves(baseline, predictorsOfRows(model, audit, offset), places, times);
  return asPredictions(
    curves,
    Array.from(times, (time) => `S(${time})`),
    audit.warnings,
  );
}

/** The column that holds the model's response, if the table has one. */
export function responseColumn(model: Model, source: Source): string | undefined {
  const { response } = model;
  if (response === undefined || !source.index.has(response)) return undefined;
  const [name, predictors] = [findName(source, response), predictorsFor(model, source)];
  // A predictor may differ from it in case alone or, without a header, have its name by chance.
  const isPredictor = predictors.some((predictor) => predictor.name === name);
  return isPredictor || source.index.names.length <= predictors.length ? undefined : name;
}

export function evaluateRows(model: Model, source: Source, offset?: Offset): Evaluation {
  const name = responseColumn(model, source);
  if (name === undefined) {
    throw invalidInput(
      model.response === undefined
        ? 'The model was fitted to a matrix, and has no response to look for. Use predict.'
        : `${source.file} has no column "${model.response}" to compare the predictions with. Add it, or use predict.`,
    );
  }
  const predictions = predictRows(model, source, offset);
  const { loss } = model.options;
  const audit = new Audit(source, true);
  const read = readResponse(audit, { name, classes: model.classes, loss });
  // A placeholder for a response that is not yet known must not cost the predictions.
  const unreadable = read.filter((value) => Math.abs(value) === Infinity).length;
  if (unreadable > 0) {
    const count = formatCount(unreadable, 'row');
    audit.warn(`Column "${name}" is unlike the model's response in ${count}, which went unscored.`);
  }
  audit.warnOfFills();
  const observed = read.map((value) => (Number.isFinite(value) ? value : NaN));
  const pairs = knownPairs(observed, predictions);
  const evaluation = {
    observed,
    predictions,
    scored: pairs.observed.length,
    ...accuracyOf(pairs, LOSSES[loss].hasClasses),
    warnings: [...predictions.warnings, ...audit.warnings],
  };
  return printable(evaluation, ({ scored, rmse, auc, warnings }) =>
    withWarnings(
      formatFields({ response: name, 'rows scored': scored, RMSE: rmse, AUC: auc }),
      warnings,
    ),
  );
}
