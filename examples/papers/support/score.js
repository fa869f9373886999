import { mean, sum } from 'd3-array';

/** (β̂ − β)ᵀ Σ (β̂ − β): the expected squared error of a prediction, less the noise. */
export function modelError(estimate, { coefficients, covariance }) {
  const errors = coefficients.map((value, index) => estimate[index] - value);
  return sum(errors, (left, i) => sum(errors, (right, j) => left * covariance(i, j) * right));
}

export function predictionError(model, { X, y }) {
  return mean(model.predict(X), (prediction, row) => (y[row] - prediction) ** 2);
}

export function countNonZero(values) {
  return values.filter((value) => value !== 0).length;
}
