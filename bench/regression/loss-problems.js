// Problems for each loss. `y` has a column for each part of the response, and the last rows are kept for a test.
import { seededRandom } from '../../examples/papers/support/simulate.js';
import { runPeer } from '../peer.js';
import { multiply } from './problems.js';
import { shape } from './shapes.js';

const TRIALS = 10;

const exponential = (random) => -Math.log(1 - random.uniform());
const sumOf = (count, draw) => Array.from({ length: count }, draw).reduce((a, b) => a + b, 0);

function poisson(mean, random) {
  let count = 0;
  for (let time = exponential(random); time < mean; time += exponential(random)) count++;
  return count;
}

/** A row of y, from that row's predictors, each of variance about 1. */
const RESPONSES = {
  cox([predictor], random) {
    const [time, censored] = [exponential(random) / Math.exp(predictor), 2 * exponential(random)];
    return [Math.min(time, censored), Number(time < censored)];
  },
  multinomial(predictors, random) {
    // With Gumbel noise, the largest is a draw from the softmax.
    const noisy = predictors.map((predictor) => 2 * predictor - Math.log(exponential(random)));
    return [noisy.indexOf(Math.max(...noisy))];
  },
  squared: (predictors, random) => predictors.map((predictor) => predictor + random.normal() / 2),
  gamma: ([predictor], random) => [Math.exp(predictor / 2) * sumOf(2, () => exponential(random))],
  tweedie: ([predictor], random) => [
    sumOf(poisson(Math.exp(predictor / 2), random), () => exponential(random)),
  ],
  logistic: ([predictor], random) => [
    sumOf(TRIALS, () => Number(random.uniform() < 1 / (1 + Math.exp(-predictor)))) / TRIALS,
  ],
  huber: ([predictor], random) => [
    predictor + random.normal() * (random.uniform() < 0.1 ? 5 : 0.5),
  ],
};

/** Twenty columns matter, in runs of `run`, with normal effects for each output. As many rows again are the test. */
export function simulated(loss, rows, columns, { outputs = 1, run = 1, ...kind } = {}) {
  const { X } = shape(2 * rows, columns, kind);
  const random = seededRandom(2);
  const predictors = Array.from({ length: outputs }, () => {
    const effects = new Float64Array(columns);
    for (let at = 0; at < 20; at++) {
      const first = run * Math.floor(((at - (at % run)) * columns) / 20 / run);
      effects[first + (at % run)] = random.normal() / Math.sqrt(20);
    }
    return multiply(X, effects);
  });
  const y = Array.from({ length: X.rows }, (_, row) =>
    RESPONSES[loss](
      predictors.map((values) => values[row]),
      random,
    ),
  );
  const weights = y.map(() => (loss === 'logistic' ? TRIALS : 1));
  return { name: Object.keys(kind).join(), X, y, weights, training: rows };
}

/** In the order of peers/loss-table.R. */
const REAL_TABLES = [
  'rotterdam',
  'Vehicle',
  'phoneme',
  'digits',
  'cookies',
  'claim sizes',
  'claim costs',
  'claim shares',
  'Boston',
  'DNA',
  'all claim costs',
];

/** Undefined if it is not in the folder that TABLES names, or R lacks a package. */
export function real(name) {
  const index = REAL_TABLES.indexOf(name);
  const { outputs } = runPeer('survival or mlbench', 'loss-table.R', { index });
  if (!outputs?.X) return undefined;
  const { X: data, y, weights, training } = outputs;
  const rows = weights.length;
  const width = y.length / rows;
  return {
    name,
    X: { data, rows, columns: data.length / rows },
    y: Array.from(weights, (_, row) => Array.from(y.subarray(row * width, (row + 1) * width))),
    weights: Array.from(weights),
    training: training[0],
  };
}

/** Some rows of a problem, with `response` as fusefit takes it. */
export function slice({ X: { data, columns }, y: all, weights }, loss, start, end = all.length) {
  const y = all.slice(start, end);
  const column = (at) => y.map((values) => values[at]);
  return {
    X: { data: data.subarray(start * columns, end * columns), rows: end - start, columns },
    y,
    weights: weights.slice(start, end),
    response:
      loss === 'cox' ? { time: column(0), event: column(1) } : y[0].length > 1 ? y : column(0),
  };
}
