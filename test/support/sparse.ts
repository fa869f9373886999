import { seededRandom } from '../../src/core/random.js';
import { dot, range } from './regression.js';

/** Compressed rows, in plain arrays. */
export function compress(X: number[][]) {
  const [indptr, indices, data] = [[0], [] as number[], [] as number[]];
  for (const row of X) {
    row.forEach((value, column) => value !== 0 && indices.push(column) && data.push(value));
    indptr.push(data.length);
  }
  return { indptr, indices, data, rows: X.length, columns: X[0].length };
}

/** Counts, most of them 0, as an array of rows. `labels` is a binary response. */
export function sparseCounts(rows: number, columns: number, density: number, seed = 1) {
  const random = seededRandom(seed);
  const count = () => (random.uniform() < density ? Math.ceil(3 * random.uniform()) : 0);
  const X = range(rows, () => range(columns, count));
  const truth = range(columns, (at) => [1, 0, -1, 0][Math.floor((4 * at) / columns)]);
  const y = X.map((row) => 2 + dot(row, truth) + random.normal());
  return { X, y, labels: y.map((value) => Number(value + random.normal() > 2)), random };
}

/** The options that give any penalty about one strength. */
export const strengthsOf = (penalty, size, columns) =>
  ({
    lasso: { lambda1: size },
    bar: { lambda1: size },
    ridge: { lambda2: size },
    horses: { lambda: size, alpha: 0.9 },
    'group-lasso': {
      lambda1: size / 2,
      lambda2: size / 4,
      groups: Array.from({ length: columns }, (_, at) => at % 3),
    },
    'generalized-lasso': { lambda1: size, lambda2: size, structure: { kind: 'chain', order: 2 } },
  })[penalty] ?? { lambda1: size, lambda2: size / 4 };
