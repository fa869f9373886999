// Table 1 of Dai, Chen and Li, "The broken adaptive ridge procedure and its applications": fused BAR
// against the fused lasso, on two signals (Examples 4 and 5) and two regressions (6 and 7).
//
//   node examples/papers/dai-table-1.js [--replicates N] [--quick]
import { cross, deviation, least, mean, range } from 'd3-array';
import { crossValidate, denoiseSignal } from 'fusefit';
import { countNonZero, predictionError } from './support/score.js';
import { blocks, independent, linearSampler, seededRandom } from './support/simulate.js';
import {
  compareMethods,
  printTable,
  readArguments,
  reportUnconverged,
  rounded,
} from './support/study.js';

const { replicates, quick } = readArguments(20);
const ROWS = 200;

const example7 = {
  coefficients: blocks([0, 9], [-2, 15], [0, 26], [4, 19], [0, 31]),
  printed: {
    'fused BAR': [35.25, 1.25, 100, 4.25, 0.025, 8.218, 8.371, 8.796],
    'fused lasso': [56.4, 22.4, 100, 13.5, 0.058, 8.124, 9.548, 10.699],
  },
};

// The printed means are in the order of the scores below.
const EXAMPLES = [
  {
    title: 'Example 4',
    isSignal: true,
    sigma: 0.8,
    coefficients: blocks([0, 20], [5, 9], [0, 41], [3.5, 9], [0, 21], [4.5, 19], [0, 81]),
    printed: {
      'fused BAR': [37.35, 0.35, 100, 6.85, 0.056, 0.62, 1.2],
      'fused lasso': [96.85, 59.85, 100, 37.05, 0.148, 0.545, 1.211],
    },
  },
  {
    title: 'Example 5',
    isSignal: true,
    sigma: 0.8,
    spike: 24,
    coefficients: blocks([0, 24], [5, 1], [0, 125], [4.5, 49], [0, 51]),
    printed: {
      'fused BAR': [49.95, 0.05, 99.8, 3.25, 0.05, 0.679, 0.922, 0.95],
      'fused lasso': [114.55, 64.7, 99.7, 16.45, 0.112, 0.688, 0.892, 0.85],
    },
  },
  {
    title: 'Example 6',
    sigma: 10,
    coefficients: blocks([0, 19], [5, 25], [0, 56], [3, 29], [0, 51], [-4, 29], [0, 41]),
    printed: {
      'fused BAR': [96.15, 13.3, 99.8, 7.25, 0.06, 102.699, 116.314, 113.799],
      'fused lasso': [202.8, 119.8, 100, 23.45, 0.162, 91.191, 125.785, 113.629],
    },
  },
  { title: 'Example 7, with the stated σ = 5', sigma: 5, ...example7 },
  { title: 'Example 7, with the σ = 3 that its printed errors suggest', sigma: 3, ...example7 },
];

const evenly = (low, high, count) =>
  range(count).map((i) => low + ((high - low) * i) / (count - 1));
const squaredError = (a, b) => mean(a, (value, index) => (value - b[index]) ** 2);

/** Section 4.3: on its grid, the odd points predict the even ones, and the reverse. */
async function fitSignal({ y }, method, { spike }) {
  const halves = [0, 1].map((parity) => y.filter((_, index) => index % 2 === parity));
  const steps = quick ? 2 : 10;
  const trials = [];
  for (const [sparsity, lambda] of cross(evenly(0.1, 10, steps), evenly(1, 20, steps))) {
    const options = { method, sparsity, lambda };
    const [odd, even] = await Promise.all(halves.map((half) => denoiseSignal(half, options)));
    trials.push({
      options,
      error: (squaredError(odd.values, halves[1]) + squaredError(even.values, halves[0])) / 2,
    });
  }
  const best = least(trials, (trial) => trial.error);
  const { values } = reportUnconverged(await denoiseSignal(y, best.options));
  const errors = { FMSE: squaredError(values, y), 'CV error': best.error };
  return { estimate: values, errors: spike ? { ...errors, SVS: +(values[spike] !== 0) } : errors };
}

async function fitRegression({ X, y, test }, penalty) {
  const search = quick ? { gridSize: 3, gridRatio: 1e-4, folds: 3 } : { gridSize: 8, folds: 5 };
  const { model, scores, chosen } = await crossValidate(X, y, {
    penalty,
    intercept: false,
    ...search,
  });
  reportUnconverged(model);
  const errors = {
    FMSE: predictionError(model, { X, y }),
    'CV error': scores[chosen].mean,
    'Test error': predictionError(model, test),
  };
  return { estimate: model.coefficients, errors };
}

function score({ estimate, errors }, truth) {
  const found = countNonZero(estimate.filter((_, index) => truth[index] !== 0));
  return {
    NOS: countNonZero(estimate),
    NOFS: countNonZero(estimate) - found,
    'TM, %': (100 * found) / countNonZero(truth),
    NOJ: countNonZero(estimate.slice(1).map((value, index) => value - estimate[index])),
    MAB: mean(truth, (value, index) => Math.abs(estimate[index] - value)),
    ...errors,
  };
}

for (const [seed, example] of EXAMPLES.entries()) {
  const { title, isSignal, sigma, coefficients, printed } = example;
  const random = seededRandom(seed + 1);
  const sample = linearSampler({ coefficients, covariance: independent, sigma }, random);
  const draw = isSignal
    ? () => ({ y: coefficients.map((value) => value + sigma * random.normal()) })
    : () => ({ ...sample(ROWS), test: sample(ROWS) });
  const scored = (method, penalty) => async (data) =>
    score(
      await (isSignal ? fitSignal(data, method, example) : fitRegression(data, penalty)),
      coefficients,
    );
  const methods = {
    'fused BAR': scored('bar', 'fused-bar'),
    'fused lasso': scored('tv', 'fused-lasso'),
  };
  const scores = await compareMethods(methods, draw, replicates);

  const rows = Object.keys(scores['fused BAR'][0]).map((measure, index) => {
    const cells = Object.keys(methods).flatMap((name) => {
      const values = scores[name].map((entry) => entry[measure]);
      return [
        [name, `${rounded(mean(values))} (${rounded(deviation(values) ?? 0)})`],
        [`${name}, printed`, String(printed[name][index])],
      ];
    });
    return { measure, ...Object.fromEntries(cells) };
  });
  printTable(`${title}: mean (standard deviation) of ${replicates} replicates`, rows);
}
