// What the data say of a refit's predictors: the information matrix, and the noise that scales its inverse.
// These are the textbook forms, which R's lm, glm, coxph, multinom and rlm use too.
import { sumOver, tabulate } from '../../core/vector.js';
import type { Loss, Predictors } from '../../losses/index.js';
import { wholePredictors } from '../../losses/predictors.js';
import type { RowLoss } from '../../losses/types.js';

export interface Information {
  /** Multiplies a change in the predictors by the information matrix, in place. */
  multiply(values: Float64Array): void;
  /** The factor on an output's variances, given its rows and the parameters that were fitted to them. */
  dispersion(output: number, rows: number, parameters: number): number;
}

const known = (): number => 1;

function scaleBy(factors: Float64Array): Information['multiply'] {
  return (values) => {
    for (let at = 0; at < values.length; at++) values[at] *= factors[at % factors.length];
  };
}

/** Fisher's information, which is the curvature where y is its own mean, and Pearson's dispersion. */
function ofRows(loss: Loss, row: RowLoss, at: Predictors): Information {
  const { weights, outputs, definition } = loss;
  const [{ length }, predictors] = [weights, wholePredictors(at, outputs)];
  const curvatures = tabulate(
    length,
    (own) =>
      weights[own] &&
      weights[own] * row.curvature(definition.mean(predictors[own]), predictors[own]),
  );
  const residuals = new Float64Array(predictors.length);
  loss.residuals(at, residuals);
  const pearson: Information['dispersion'] = (output, rows, parameters) =>
    sumOver(
      length,
      (own) => curvatures[own] && residuals[output * length + own] ** 2 / curvatures[own],
    ) /
    (rows - parameters);
  // Huber's correction for a loss with straight parts, in which only some rows curve.
  const robust: Information['dispersion'] = (output, rows, parameters) => {
    const curved = new Float64Array(length);
    loss.curvatures(at, curved);
    const share = sumOver(length, (own) => curved[own]) / sumOver(length, (own) => weights[own]);
    const correction = 1 + (parameters / (rows - 1)) * ((1 - share) / share);
    return pearson(output, rows, parameters) * (correction / share) ** 2;
  };
  const dispersion = !definition.hasUnknownVariance ? known : row.unit ? robust : pearson;
  return { multiply: scaleBy(curvatures), dispersion };
}

/** In each row, w(diag p − ppᵀ) for the probabilities p. */
function ofClasses(loss: Loss, at: Predictors): Information {
  const { y, weights } = loss;
  const { length } = weights;
  const errors = loss.errors?.(at) as Float64Array;
  const chances = errors.map(
    (error, place) => Number(y[place % length] === Math.floor(place / length)) - error,
  );
  const multiply = (values: Float64Array): void => {
    for (let row = 0; row < length; row++) {
      let mean = 0;
      for (let place = row; place < values.length; place += length)
        mean += chances[place] * values[place];
      for (let place = row; place < values.length; place += length)
        values[place] = weights[row] * chances[place] * (values[place] - mean);
    }
  };
  return { multiply, dispersion: known };
}

export function informationAt(loss: Loss, at: Predictors): Information {
  const { form } = loss;
  if (form.kind === 'rows') return ofRows(loss, form.row, at);
  if (form.kind === 'softmax') return ofClasses(loss, at);
  const contrasts = (loss as Required<Loss>).contrasts(at);
  const [merges, weigh] = [new Float64Array(contrasts.rows), scaleBy(contrasts.weights)];
  const multiply = (values: Float64Array): void => {
    contrasts.multiply(values, merges);
    weigh(merges);
    contrasts.multiplyTransposed(merges, values);
  };
  return { multiply, dispersion: known };
}
