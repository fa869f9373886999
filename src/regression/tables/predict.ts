// A model applied to a table.
import {
  formatCount,
  formatFields,
  formatTable,
  plainText,
  printable,
} from '../../core/display.js';
import { invalidInput } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import { LOSSES } from '../../losses/index.js';
import { accuracyOf } from '../model/accuracy.js';
import { knownPairs } from '../tuning/ranks.js';
import type { ModelFields } from '../model/fields.js';
import { Audit, pick } from './audit.js';
import { encode, matchColumns, matchPredictors } from './encode.js';
import { type Predictor, predictorsOf } from './features.js';
import { readResponse } from './response.js';
import { readOffset } from './row-options.js';
import { findName, type Source } from './source.js';
import type { Evaluation, PredictOptions, Predictions } from './types.js';

type Model = ModelFields & { predict(X: Matrix, options: { offset?: Float64Array }): Float64Array };
type Offset = PredictOptions['offset'];

const withWarnings = (text: string, warnings: string[]): string =>
  [text, ...warnings.map((warning) => `Warning: ${plainText(warning)}`)].join('\n');

/** The model's predictors, in order. One without names takes the table's columns as they come. */
export function predictorsFor(model: Model, source: Source): Predictor[] {
  const names = model.featureNames ?? matchColumns(source, undefined, model.coefficients.length);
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

export function predictRows(model: Model, source: Source, givenOffset?: Offset): Predictions {
  const audit = new Audit(source, true);
  const predictors = matchPredictors(audit, predictorsFor(model, source));
  if (!model.featureNames && source.hasHeader && predictors.length > 1) {
    audit.warn(
      "The model has no names for its predictors, so the table's columns were taken in order.",
    );
  }
  const offsets = offsetFor(model, audit, givenOffset);
  const rows = audit.conclude();
  const values = new Float64Array(source.rows).fill(NaN);
  const offset = offsets && pick(offsets, rows);
  model
    .predict(encode(audit, predictors, rows), { offset })
    .forEach((value, at) => (values[rows[at]] = value));
  if (rows.length < source.rows) {
    const count = formatCount(source.rows - rows.length, 'row');
    audit.warn(
      `Missing values left ${count} of ${source.rows} without a prediction: ${audit.describeGaps()}`,
    );
  }
  const name = LOSSES[model.options.loss].predictionName;
  const predictions = Object.defineProperty(values, 'warnings', { value: audit.warnings });
  return printable(predictions as Predictions, ({ warnings }) =>
    withWarnings(
      formatTable([...values], { row: (_, row) => row, [name]: (value) => value }),
      warnings,
    ),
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
