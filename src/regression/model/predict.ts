// A model applied to a matrix. Whatever has several values a row runs row after row.
import { formatCount } from '../../core/display.js';
import { FusefitError, invalidInput } from '../../core/errors.js';
import { isList, type Matrix, multiplyRows, viewMatrix } from '../../core/matrix.js';
import { copyVector, isTensor } from '../../core/vector.js';
import { LOSSES } from '../../losses/index.js';
import type { Label, ModelFields } from './fields.js';
import { countColumns, countOutputs } from './outputs.js';

/** An array, a typed array or a tensor as a flat list, without waiting. */
export function flatten(given: unknown): unknown {
  if (isTensor(given)) return given.dataSync();
  if (Array.isArray(given) && isList(given[0])) return given.flatMap((row) => Array.from(row));
  return (given as { data?: unknown } | null)?.data ?? given;
}

/** The offset of each row and output. One value a row serves all of its outputs. */
function spreadOffset(given: unknown, rows: number, outputs: number): Float64Array {
  if (given === undefined) return new Float64Array(rows * outputs);
  const flat = flatten(given);
  if (isList(flat) && flat.length === rows * outputs) return copyVector('offset', flat);
  const offset = copyVector('offset', flat, { length: { count: rows, of: 'the rows of X' } });
  return new Float64Array(rows * outputs).map((_, at) => offset[Math.floor(at / outputs)]);
}

/** η = intercept + Xβ + offset. */
export function linearPredictors(model: ModelFields, X: Matrix, offset?: unknown): Float64Array {
  const { coefficients, intercepts = [model.intercept] } = model;
  const [columns, outputs] = [countColumns(model), countOutputs(model)];
  const view = viewMatrix('X', X);
  if (view.rows > 0 && view.columns !== columns) {
    throw invalidInput(
      `X has ${formatCount(view.columns, 'column')}, but the model was fitted to ${columns}. Pass the same columns in the same order.`,
    );
  }
  const predictors = spreadOffset(offset, view.rows, outputs);
  for (let output = 0; output < outputs; output++) {
    const sums = multiplyRows(
      view,
      coefficients.subarray(output * columns, (output + 1) * columns),
    );
    sums.forEach((sum, row) => (predictors[row * outputs + output] += intercepts[output] + sum));
  }
  return predictors;
}

export function softmax(predictors: Float64Array, classes: number): Float64Array {
  const probabilities = new Float64Array(predictors.length);
  for (let start = 0; start < predictors.length; start += classes) {
    const row = predictors.subarray(start, start + classes);
    const largest = Math.max(...row);
    const odds = row.map((predictor) => Math.exp(predictor - largest));
    const total = odds.reduce((sum, value) => sum + value);
    odds.forEach((value, at) => (probabilities[start + at] = value / total));
  }
  return probabilities;
}

/** The expected responses, probabilities or relative risks at some linear predictors. */
export function meansAt(model: ModelFields, predictors: Float64Array): Float64Array {
  if (model.intercepts && model.classes) return softmax(predictors, model.classes.length);
  const { mean } = LOSSES[model.options.loss];
  return predictors.map((predictor) => mean(predictor));
}

/** The likeliest of each row's classes, the first of equals, or NaN. Of two classes, the second's probability is enough. */
export function likeliestClasses(probabilities: Float64Array, outputs: number): Float64Array {
  if (outputs === 1)
    return probabilities.map((share) => (Number.isNaN(share) ? NaN : Number(share > 0.5)));
  return new Float64Array(probabilities.length / outputs).map((_, row) => {
    const own = probabilities.subarray(row * outputs, (row + 1) * outputs);
    return Number.isNaN(own[0]) ? NaN : own.indexOf(Math.max(...own));
  });
}

/** The likeliest label of each row, as a number if the labels were numbers, or null for a row of NaN. */
export function likeliestLabels(model: ModelFields, probabilities: Float64Array): (Label | null)[] {
  const { classes, hasNumericClasses, options } = model;
  if (!LOSSES[options.loss].hasClasses) {
    throw new FusefitError(
      'INVALID_OPTION',
      `classify needs a model of classes, but this has the ${options.loss} loss. Use predict.`,
    );
  }
  const labels = (hasNumericClasses ? classes?.map(Number) : classes) ?? [0, 1];
  return Array.from(
    likeliestClasses(probabilities, countOutputs(model)),
    (place) => labels[place] ?? null,
  );
}
