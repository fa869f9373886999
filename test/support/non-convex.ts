import { seededRandom } from '../../src/core/random.js';
import { dot } from './signal.js';

const MEANS = {
  squared: (predictor) => predictor,
  logistic: (predictor) => 1 / (1 + Math.exp(-predictor)),
};

/** Independent columns, and a response that follows the loss's own model. */
export function simulate(rows, truth, { loss = 'squared', seed = 1 } = {}) {
  const random = seededRandom(seed);
  const X = Array.from({ length: rows }, () => truth.map(() => random.normal()));
  const y = X.map((row) => {
    const mean = MEANS[loss](0.5 + dot(row, truth));
    return loss === 'squared' ? mean + random.normal() : +(random.uniform() < mean);
  });
  return { X, y, weights: y.map(() => 0.5 + random.uniform()) };
}

export const blocks = (...runs) => runs.flatMap(([value, length]) => Array(length).fill(value));

/** Minus the gradient of the loss in each coefficient. */
export function pulls({ X, y }, model, weights) {
  const residuals = [...model.predict(X)].map(
    (mean, row) => (weights?.[row] ?? 1) * (y[row] - mean),
  );
  return X[0].map((_, column) =>
    dot(
      residuals,
      X.map((row) => row[column]),
    ),
  );
}
