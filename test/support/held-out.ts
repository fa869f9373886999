// Cross-validation by hand, from `fit` on each fold's own rows.
import { fit } from '../../src/index.js';
import { range, sum } from './regression.js';

/** Each row's prediction by the fit to the rows that `trains` lets through, or NaN if it is in no fold. */
export async function predictionsByHand(
  X,
  y,
  folds,
  options,
  trains = (other, fold) => other !== fold,
) {
  const { offset } = options;
  const predictions = range(y.length, () => NaN);
  for (const fold of new Set(folds.filter((label) => label >= 0))) {
    const training = range(y.length).filter((row) => trains(folds[row], fold));
    const model = await fit(
      training.map((row) => X[row]),
      training.map((row) => y[row]),
      {
        ...options,
        weights: training.map(() => y.length / training.length),
        offset: offset && training.map((row) => offset[row]),
      },
    );
    model
      .predict(X, { offset })
      .forEach((value, row) => folds[row] === fold && (predictions[row] = value));
  }
  return predictions;
}

export const mean = (values) => sum(values) / values.length;
export const leastError = ({ scores }) => Math.min(...scores.map((score) => score.mean));

/** The largest share by which one result's scores differ from another's. */
export const scoreError = (result, exact) =>
  Math.max(...result.scores.map(({ mean }, at) => Math.abs(mean / exact.scores[at].mean - 1)));
