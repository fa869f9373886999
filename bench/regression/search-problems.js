// Small seeded problems on which the search of `crossValidate` is compared with the whole grid.
import { seededRandom } from '../../examples/papers/support/simulate.js';

const range = (length, make) => Array.from({ length }, (_, at) => make(at));

/** What each kind changes in an ordinary problem. `spoil` alters X after y is drawn. */
export const KINDS = {
  tall: {},
  wide: {
    shapes: [
      [80, 120],
      [100, 200],
      [50, 150],
    ],
  },
  square: {
    shapes: [
      [100, 60],
      [90, 80],
    ],
  },
  correlated: {
    shapes: [
      [100, 30],
      [80, 100],
    ],
    correlation: 0.9,
  },
  weak: {
    shapes: [
      [80, 8],
      [150, 10],
      [100, 40],
    ],
    signal: 0.35,
  },
  'few rows': {
    shapes: [
      [25, 6],
      [40, 12],
      [30, 40],
    ],
  },
  noiseless: {
    shapes: [
      [80, 8],
      [150, 10],
      [60, 90],
    ],
    isNoiseless: true,
  },
  'wild cell': {
    spoil: (X, pick) => (pick(X)[pick([...X[0].keys()])] = pick([9999, 9999, -999, 99])),
  },
  'wild row': { spoil: (X, pick) => pick(X).fill(pick([999, -99, 30])) },
  'wild y': {
    spoil(_, pick, y) {
      const areClasses = y.every((value) => value === 0 || value === 1);
      y[pick([...y.keys()])] = areClasses ? 1 : 200;
    },
  },
  'heavy tails': {
    shapes: [
      [150, 10],
      [100, 40],
    ],
    cell: (normal) => Math.exp(1.5 * normal()) / 3,
  },
  'rare ones': {
    shapes: [
      [150, 20],
      [100, 60],
    ],
    cell: (normal) => 3 * (normal() > 1.7),
  },
  'mixed units': {
    spoil(X, pick) {
      const units = X[0].map(() => pick([0.01, 1, 1, 30, 1000]));
      for (const row of X) units.forEach((unit, at) => (row[at] *= unit));
    },
  },
};

export const METHODS = {
  lasso: { penalty: 'lasso' },
  ridge: { penalty: 'ridge' },
  'net at 0.5': { penalty: 'elastic-net', alpha: 0.5 },
  bar: { penalty: 'bar' },
  'adaptive lasso': { penalty: 'lasso', adaptive: true },
  'fused lasso': { penalty: 'fused-lasso' },
  'elastic net': { penalty: 'elastic-net' },
  'smooth lasso': { penalty: 'smooth-lasso' },
  horses: { penalty: 'horses' },
  'adaptive fused': { penalty: 'fused-lasso', adaptive: true },
  misclassification: { penalty: 'lasso', loss: 'logistic', measure: 'misclassification' },
};

export const LOSSES = ['squared', 'logistic', 'poisson'];

function drawResponse(loss, linear, { normal, uniform }, isNoiseless) {
  if (loss === 'squared') return isNoiseless ? linear : linear + normal();
  if (loss === 'logistic')
    return Number(isNoiseless ? linear > 0 : uniform() * (1 + Math.exp(-1.5 * linear)) < 1);
  const mean = Math.exp(Math.min(0.5 + 0.5 * linear, 5));
  if (isNoiseless) return mean;
  let count = 0;
  for (let time = -Math.log(uniform()); time < mean; time -= Math.log(uniform())) count++;
  return count;
}

export function searchProblem(kind, method, loss, seed) {
  const {
    shapes = [
      [150, 10],
      [120, 20],
    ],
    correlation = 0,
    signal = 1.5,
    cell = (normal) => normal(),
    isNoiseless,
    spoil,
  } = KINDS[kind];
  const random = seededRandom(seed);
  const pick = (values) => values[Math.floor(random.uniform() * values.length)];
  const [rows, columns] = pick(shapes);
  const X = range(rows, () => {
    let last = cell(random.normal);
    return range(
      columns,
      () => (last = correlation * last + Math.sqrt(1 - correlation ** 2) * cell(random.normal)),
    );
  });
  // One run of equal effects, or as many scattered ones.
  const [count, isRun] = [Math.min(pick([2, 4, 8]), columns >> 1), pick([true, false])];
  const effects = range(columns, () => 0);
  for (let at = 0; at < count; at++) {
    const size = signal / Math.sqrt(count);
    if (isRun) effects[at + 1] = size;
    else effects[pick([...effects.keys()])] = size * random.normal();
  }
  const options = { loss, ...METHODS[method] };
  const y = X.map((row) =>
    drawResponse(
      options.loss,
      row.reduce((sum, value, at) => sum + value * effects[at], 0),
      random,
      isNoiseless,
    ),
  );
  // Each fold needs both classes.
  const ones = y.filter((value) => value === 1).length;
  if (options.loss === 'logistic' && Math.min(ones, rows - ones) < 2)
    return searchProblem(kind, method, loss, seed + 1e6);
  spoil?.(X, pick, y);
  return { X, y, options };
}

const ONE_LAMBDA = ['lasso', 'ridge', 'bar'];

/** The options under which every point of the default grid is scored. */
export function wholeGridOf(options) {
  const isSingle = ONE_LAMBDA.includes(options.penalty) || options.alpha !== undefined;
  return { ...options, gridSize: isSingle ? 100 : [20, 12] };
}

/**
 * The relative excess of a search's least error over the whole grid's. Errors have a floor, for
 * noiseless data.
 */
export function missOf(searched, whole) {
  const floor = 1e-6 * Math.min(whole.scores[0].mean, 1);
  const least = ({ scores, chosen }) => Math.max(scores[chosen].mean, floor);
  return least(searched) === least(whole) ? 0 : least(searched) / least(whole) - 1;
}
