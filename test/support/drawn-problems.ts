// Small seeded problems that mix the losses with weights, offsets, scales and the convex penalties.
import { seededRandom } from '../../src/core/random.js';
import { hasLambda } from './optimality.js';
import { range, simulate } from './regression.js';

/** Counts of about `size`, which grow with y. The first is above 0. */
export const countsOf = ({ X, y, random }, size = 3) =>
  y.map((value, row) => {
    const rate = size * Math.exp((3 * (value - 3)) / X[0].length);
    return Math.floor(2 * rate * random.uniform()) + Number(row === 0);
  });

export function drawProblem(seed, losses, penalty) {
  const random = seededRandom(seed);
  const pick = (choices) => choices[Math.floor(random.uniform() * choices.length)];
  const [rows, columns] = pick([
    [30, 6],
    [12, 20],
    [25, 12],
    [8, 8],
  ]);
  const data = simulate(rows, columns, seed, pick([0, 0.5, 0.95]));
  const spread = pick([0, 0, 1]);
  const scales = range(columns, () => 10 ** (spread * random.normal()));
  const loss = pick(losses);
  const size = loss === 'poisson' ? pick([0.3, 3, 1e4]) : 1;
  const strength = (which, choices) =>
    hasLambda(penalty, which) ? Math.sqrt(size) * pick(choices) : undefined;
  return {
    X: data.X.map((row) => row.map((value, at) => value * scales[at])),
    y: { squared: data.y, logistic: data.labels, poisson: countsOf(data, size) }[loss],
    options: {
      ...{ penalty, loss, standardize: pick([true, false]), intercept: pick([true, true, false]) },
      lambda1: strength(1, [0.05, 0.5, 3]),
      lambda2: strength(2, [0.02, 0.3, 2, 30]),
      offset: pick([undefined, range(rows, () => random.normal())]),
      weights: pick([undefined, range(rows, (row) => (row < 2 ? 1 : pick([0, 0.5, 1, 3])))]),
    },
    pick,
    random,
  };
}
