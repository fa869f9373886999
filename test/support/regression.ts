import { seededRandom } from '../../src/core/random.js';

export const sum = (values) => Array.from(values).reduce((total, value) => total + value, 0);
export function dot(a, b) {
  let total = 0;
  for (let at = 0; at < a.length; at++) total += a[at] * b[at];
  return total;
}
export const largest = (values) =>
  Array.from(values).reduce((size, value) => Math.max(size, Math.abs(value)), 0);
export const distance = (a, b) => largest(Array.from(a, (value, at) => value - b[at]));
export const range = (count, make = (index) => index) =>
  Array.from({ length: count }, (_, at) => make(at));

/** Correlated columns, and coefficients that come in blocks. `labels` is a binary response. */
export function simulate(rows, columns, seed = 1, correlation = 0.5) {
  const random = seededRandom(seed);
  const truth = range(columns, (at) => [2, 0, -1, 0][Math.floor((4 * at) / columns)]);
  const X = range(rows, () => {
    const shared = random.normal();
    return range(
      columns,
      () => Math.sqrt(correlation) * shared + Math.sqrt(1 - correlation) * random.normal(),
    );
  });
  const y = X.map((row) => 3 + dot(row, truth) + random.normal());
  const labels = y.map((value, row) => (row < 2 ? row : Number(value + 2 * random.normal() > 3)));
  return { X, y, labels, random };
}
