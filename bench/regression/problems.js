import { blocks, seededRandom } from '../../examples/papers/support/simulate.js';

/** Independent standard normal columns, in one flat array, and a response with normal noise. */
export function simulate(rows, coefficients, sigma) {
  const random = seededRandom(1);
  const columns = coefficients.length;
  const data = new Float64Array(rows * columns).map(() => random.normal());
  const X = { data, rows, columns };
  const y = multiply(X, coefficients).map((value) => value + sigma * random.normal());
  return { X, y };
}

export function multiply({ data, rows, columns }, coefficients) {
  return new Float64Array(rows).map((_, row) =>
    coefficients.reduce((sum, value, column) => sum + value * data[row * columns + column], 0),
  );
}

/** Twenty coefficients of alternating sign, from 1 down to 0.05. */
export function sparseProblem(rows, columns) {
  const coefficient = (_, at) => (at < 20 ? (-1) ** at * (1 - at / 20) : 0);
  return simulate(rows, Array.from({ length: columns }, coefficient), 1);
}

/** Example 6 of Dai, Chen and Li, which has 200 rows. */
export function blockProblem(rows = 200) {
  return simulate(rows, blocks([0, 19], [5, 25], [0, 56], [3, 29], [0, 51], [-4, 29], [0, 41]), 10);
}

export const cyclicFolds = (rows, count) => Array.from({ length: rows }, (_, row) => row % count);

export const geometric = (largest, ratio, size) =>
  Array.from({ length: size }, (_, step) => largest * ratio ** (step / (size - 1)));
