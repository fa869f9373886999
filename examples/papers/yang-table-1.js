// Table 1 of Yang, Liu, Gong, Zhang, Shen and Ye, "Absolute fused lasso": five blocks of equal
// coefficients, of which a share have their signs flipped.
//
//   node examples/papers/yang-table-1.js [--replicates N] [--quick] [--flipped 25,50] [--methods adaptive,FL,AFL]
//
// The paper states neither the noise, the blocks' value and places, nor its grid. Here the noise has the
// variance 1e-4 that its smallest printed error allows, and the blocks are evenly spaced, of value 1.
// Lambdas are chosen on a validation set, at a fifth of the cost of the paper's five folds.
//
// "Adaptive AFL" is our extension, and not in the paper. It is tuned by five folds of the training rows.
import { deviation, flatGroup, max, mean, range, shuffler, sum } from 'd3-array';
import { crossValidate, fit } from 'fusefit';
import { predictionError } from './support/score.js';
import { seededRandom } from './support/simulate.js';
import { printTable, readArguments, reportUnconverged, rounded } from './support/study.js';

const { replicates, quick, lists } = readArguments(10, {
  flipped: ['0', '1', '2', '5', '10'],
  methods: ['AFL', 'FL', 'adaptive'],
});
// A quick run's blocks have ten columns, the fewest of which 10% can be flipped.
const [ROWS, COLUMNS] = quick ? [200, 500] : [500, 5000];
const TEST_ROWS = 100;
const BLOCKS = 5;
const SIGMA = 0.01;
/** Both lambdas, as shares of ‖Xᵀy‖∞. The paper's range is 1e-4 to 0.9. */
const GRID = quick ? [1e-2] : [1e-4, 1e-2, 0.9];
/** Its own grid leaves out the fits that interpolate, which take most of the time in five folds. */
const ADAPTIVE_GRID = { lambda1: [1e-4, 1e-3], lambda2: quick ? [1e-2] : [1e-2, 1e-1] };

// By the percentage flipped: MSE_Y, MSE_X and Corr_X.
const PRINTED = {
  0: { AFL: [0.0001, 0, 1], FL: [0.0003, 0, 1] },
  1: { AFL: [0.0157, 0, 1], FL: [0.0051, 0, 1] },
  2: { AFL: [0.0179, 0, 1], FL: [0.0227, 0, 1] },
  5: { AFL: [15.16, 0.0029, 0.98], FL: [51.75, 0.0103, 0.92] },
  10: { AFL: [86.32, 0.02, 0.81], FL: [125.98, 0.0242, 0.78] },
};

/** Unflipped data, and for each block the order in which its signs are to be flipped. */
function draw(random) {
  const [period, width] = [COLUMNS / BLOCKS, COLUMNS / BLOCKS / 10];
  const blocks = range((period - width) / 2, COLUMNS, period).map((start) =>
    shuffler(random.uniform)(range(start, start + width)),
  );
  const truth = new Float64Array(COLUMNS);
  for (const column of blocks.flat()) truth[column] = 1;
  const sample = (rows) => {
    const X = range(rows).map(() => truth.map(() => random.normal()));
    return {
      X,
      y: X.map((row) => sum(row, (value, j) => value * truth[j]) + SIGMA * random.normal()),
    };
  };
  return { blocks, truth, ...sample(ROWS), validation: sample(TEST_ROWS), test: sample(TEST_ROWS) };
}

/** Negates coefficients together with their columns, which leaves y and the law of X as they are. */
function flip({ blocks, truth, X, y, validation, test }, percent) {
  const flipped = new Set(
    blocks.flatMap((block) => block.slice(0, (block.length * percent) / 100)),
  );
  const recode = (row) => row.map((value, column) => (flipped.has(column) ? -value : value));
  const recodeRows = (rows) => ({ y: rows.y, X: rows.X.map(recode) });
  return {
    truth: recode(truth),
    ...recodeRows({ X, y }),
    validation: recodeRows(validation),
    test: recodeRows(test),
  };
}

function correlation(first, second) {
  const [firstMean, secondMean] = [mean(first), mean(second)];
  const products = sum(first, (value, j) => (value - firstMean) * (second[j] - secondMean));
  return products / (first.length - 1) / deviation(first) / deviation(second) || 0;
}

function score(model, { truth, test }) {
  const { coefficients } = reportUnconverged(model);
  return {
    MSE_Y: predictionError(model, test),
    MSE_X: mean(truth, (value, j) => (value - coefficients[j]) ** 2),
    Corr_X: correlation(coefficients, truth),
  };
}

async function tune({ X, y }, options, shares = { lambda1: GRID, lambda2: GRID }) {
  const top = max(X[0], (_, j) => Math.abs(sum(X, (row, i) => row[j] * y[i])));
  const [lambda1, lambda2] = [shares.lambda1, shares.lambda2].map((list) =>
    list.map((share) => share * top),
  );
  return (await crossValidate(X, y, { ...options, intercept: false, lambda1, lambda2 })).model;
}

const ABSOLUTE = 'absolute-fused-lasso';
const validated = (data, penalty) => tune(data, { penalty, validation: data.validation });

/** For each of `--methods`, a function from a replicate to one that gives the scores of a row. */
const METHODS = {
  // From zero, the absolute fused lasso treats a column and its negative alike: one fit serves every row.
  async AFL(unflipped) {
    const fromZero = score(await validated(unflipped, ABSOLUTE), unflipped);
    return () => [{ method: 'AFL', ...fromZero }];
  },
  FL: () => async (data) => {
    const fused = await validated(data, 'fused-lasso');
    const { lambda1, lambda2, coefficients: initial } = fused;
    const options = { penalty: ABSOLUTE, intercept: false, lambda1, lambda2, initial };
    const refined = await fit(data.X, data.y, options);
    return [
      { method: 'AFL, started from FL', ...score(refined, data) },
      { method: 'FL', ...score(fused, data) },
    ];
  },
  adaptive: () => async (data) => {
    const model = await tune(data, { penalty: ABSOLUTE, adaptive: true, folds: 5 }, ADAPTIVE_GRID);
    return [{ method: 'adaptive AFL', ...score(model, data) }];
  },
};

if (!lists.methods.every((name) => Object.hasOwn(METHODS, name))) {
  throw new Error(`--methods must be among ${Object.keys(METHODS)}, not "${lists.methods}".`);
}
if (!lists.flipped.every((text) => /^\d+$/.test(text) && Number(text) <= 100)) {
  throw new Error(`--flipped must be whole percentages, not "${lists.flipped}".`);
}

const random = seededRandom(1);
const scores = [];
for (let replicate = 1; replicate <= replicates; replicate++) {
  const unflipped = draw(random);
  const methods = [];
  for (const name of lists.methods) methods.push(await METHODS[name](unflipped));
  for (const percent of lists.flipped) {
    const data = flip(unflipped, Number(percent));
    for (const method of methods) {
      for (const entry of await method(data)) {
        scores.push({ percent, ...entry });
        console.error(
          `Replicate ${replicate}, ${percent}%, ${entry.method}: ${rounded(entry.MSE_Y)}`,
        );
      }
    }
  }
}

const rows = flatGroup(
  scores,
  (entry) => entry.percent,
  (entry) => entry.method,
).map(([percent, method, list]) => {
  const cells = ['MSE_Y', 'MSE_X', 'Corr_X'].flatMap((measure, index) => [
    [measure, mean(list, (entry) => entry[measure])],
    [`${measure}, printed`, String(PRINTED[percent]?.[method]?.[index] ?? '')],
  ]);
  const worst = max(list, (entry) => entry.MSE_Y);
  return { flipped: `${percent}%`, method, ...Object.fromEntries(cells), 'worst MSE_Y': worst };
});
printTable(`Means of ${replicates} replicates, ${ROWS} × ${COLUMNS}`, rows);
