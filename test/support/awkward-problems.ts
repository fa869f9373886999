import { fusionRows, hasLambda } from './optimality.js';
import { range, simulate } from './regression.js';

export const PROXIMAL_PENALTIES = [
  ...['lasso', 'ridge', 'elastic-net', 'smooth-lasso', 'sparse-ridge-fusion', 'local-constancy'],
  ...['local-linearity', 'fused-lasso', 'clustered-lasso', 'oscar'],
];

const FLAWS = {
  none: (row) => row,
  'a duplicate': (row) => [...row.slice(0, -1), row[0]],
  'a negated duplicate': (row) => [...row.slice(0, -1), -row[0]],
  'a constant': (row) => [7.1, ...row.slice(1)],
  'a zero column': (row) => [...row.slice(0, -1), 0],
  'a sum of others': (row) => [...row.slice(0, -1), row[0] + (row[1] ?? 0)],
  'small integers': (row) => row.map(Math.round),
  'uneven scales': (row) => row.map((value, at) => value * 10 ** ((at % 5) - 2)),
  'near duplicates': (row) => row.map((value) => row[0] + 1e-3 * value),
};

/** A small problem with a flaw, weights and options drawn from the seed. */
export function awkwardProblem(penalty, seed, largestSize = 14) {
  const { random } = simulate(1, 1, seed);
  const pick = (choices) => choices[Math.floor(random.uniform() * choices.length)];
  const sometimes = (make) => (random.uniform() < 0.3 ? make() : undefined);
  const [rows, columns] = [pick([3, 6, 15, 40]), pick([1, 2, 3, 7, largestSize])];
  const data = simulate(rows, columns, seed, pick([0, 0.5, 0.99]));
  const flaw = pick(Object.keys(FLAWS));
  const loss = pick(['squared', 'squared', 'logistic']);
  // The logistic loss has no minimum where a direction is free of penalty.
  const strengths = loss === 'logistic' ? [1e-3, 0.1, 1, 5] : [0, 1e-5, 0.01, 0.5, 1, 2, 10, 1e4];
  const factors = (count) =>
    range(count, () => pick(loss === 'logistic' ? [0.1, 1, 3] : [0, 0.1, 1, 3]));
  const options = {
    penalty,
    loss,
    intercept: random.uniform() < 0.8,
    standardize: random.uniform() < 0.3,
    weights: sometimes(() => range(rows, (row) => (row < 2 ? 1 : pick([0, 0.3, 1, 2])))),
  };
  if (penalty === 'group-lasso') {
    const count = pick([1, 2, 4, columns]);
    options.groups = range(columns, () => pick(range(count)));
  }
  if (hasLambda(penalty, 1)) {
    Object.assign(options, {
      lambda1: pick(strengths),
      coefficientWeights: sometimes(() => factors(columns)),
    });
  }
  if (hasLambda(penalty, 2)) {
    const terms = fusionRows(options, columns).length;
    Object.assign(options, {
      lambda2: pick(strengths),
      fusionWeights: sometimes(() => factors(terms)),
    });
  }
  const y =
    loss === 'logistic' ? data.labels : flaw === 'small integers' ? data.y.map(Math.round) : data.y;
  return { X: data.X.map(FLAWS[flaw]), y, options, flaw };
}
