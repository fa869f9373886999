// A model applied to a table.
import { formatCount, formatTable, printable, withWarnings } from '../../core/display.js';
import { invalidInput } from '../../core/errors.js';
import { LOSSES } from '../../losses/index.js';
import type { ModelFields } from '../model/fields.js';
import { pick } from '../model/observed.js';
import { countColumns, countOutputs, outputNames } from '../model/outputs.js';
import { likeliestLabels, linearPredictors, meansAt } from '../model/predict.js';
import { baselineOf, placeStrata, strataOf, survivalCurves } from '../model/survival.js';
import { Audit } from './audit.js';
import { encode, matchColumns, matchPredictors } from './encode.js';
import { type Predictor, predictorsOf } from './features.js';
import { levelFinder, listLabels } from './levels.js';
import { readOffset } from './row-options.js';
import { filledLabels, findName, type Source } from './source.js';
import type { Classifications, PredictOptions, Predictions } from './types.js';

type Offset = PredictOptions['offset'];

/** The model's predictors, in order. One without names takes the table's columns as they come. */
export function predictorsFor(model: ModelFields, source: Source): Predictor[] {
  const names = model.featureNames ?? matchColumns(source, undefined, countColumns(model));
  return predictorsOf(names, model.encodings);
}

function offsetFor(model: ModelFields, audit: Audit, given: Offset): Float64Array | undefined {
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
export function predictorsOfRows(
  model: ModelFields,
  audit: Audit,
  givenOffset?: Offset,
): Float64Array {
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
    offsets && pick(offsets, rows, offsets.length / source.rows),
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
  model: ModelFields,
  predictors: Float64Array,
  warnings: string[],
): Predictions {
  const names = outputNames(model) ?? [LOSSES[model.options.loss].predictionName];
  const means = meansAt(model, predictors);
  if (model.baseline && means.some((risk) => risk === 0 || risk === Infinity)) {
    warnings.push(
      'Some relative risks are too far from 1 for float64, though survival curves are still right. Subtract a typical value from dates and other large predictors, and fit again.',
    );
  }
  return asPredictions(means, names, warnings);
}

export function predictRows(model: ModelFields, source: Source, offset?: Offset): Predictions {
  const audit = new Audit(source, true);
  return predictionsAt(model, predictorsOfRows(model, audit, offset), audit.warnings);
}

export function classifyRows(model: ModelFields, source: Source, offset?: Offset): Classifications {
  const probabilities = predictRows(model, source, offset);
  const chosen = likeliestLabels(model, probabilities);
  return Object.defineProperty(chosen, 'warnings', {
    value: probabilities.warnings,
  }) as Classifications;
}

/** Each row's place among the model's strata, or −1 if it has none. */
function strataOfRows(model: ModelFields, audit: Audit, given: unknown): number[] {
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
  model: ModelFields,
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
