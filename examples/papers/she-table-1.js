// She, "Sparse regression with exact clustering", Table 1: the clustered lasso and one and two
// rounds of DAW in three examples, tuned on a validation set.
//   node examples/papers/she-table-1.js [--replicates N] [--quick]
import { deviation, mean, median } from 'd3-array';
import { dawClusteredLasso } from 'fusefit';
import { predictionError } from './support/score.js';
import { autoregressive, blocks, linearSampler, seededRandom } from './support/simulate.js';
import { printTable, readArguments, reportUnconverged, rounded } from './support/study.js';

const METHODS = ['clustered lasso', 'DAW, 1 round', 'DAW, 2 rounds'];
const HELD_OUT_ROWS = 100;

const smallClusters = {
  rows: 20,
  sigma: 5,
  coefficients: blocks([0, 2], [-1.5, 2], [-2, 2], [0, 2], [1, 2], [4, 3]),
};

// `printed` holds the paper's figures, in the order of METHODS.
const EXAMPLES = {
  3.1: {
    ...smallClusters,
    covariance: autoregressive(0.5),
    printed: { error: [45.0, 40.2, 35.3], sparsity: [15.8, 30.9, 30.8] },
  },
  3.2: {
    ...smallClusters,
    covariance: autoregressive(0.9),
    printed: { error: [22.1, 16.3, 15.0], sparsity: [22.1, 39.2, 37.5] },
  },
  3.3: {
    rows: 30,
    sigma: 5,
    coefficients: blocks([0, 3], [4, 5], [-4, 5], [2, 2], [-8, 1]),
    // The paper gives ±0.8 for every entry; the diagonal must be 1 for Σ to have full rank.
    covariance: (i, j) => (i === j ? 1 : 0.8 * (-1) ** (i - j)),
    printed: { error: [69.3, 63.2, 60.5], sparsity: [5.3, 10.5, 12.5] },
  },
};

/** Tβ: every coefficient, and the difference of every pair. */
function sparsityTerms(coefficients) {
  const values = Array.from(coefficients);
  return values.flatMap((value, at) => [
    value,
    ...values.slice(0, at).map((other) => value - other),
  ]);
}

/** Test error above the noise, and the share of Tβ's true zeros that are found, both in percent. */
function score(model, { coefficients, sigma }, test) {
  const truth = sparsityTerms(coefficients);
  const shouldVanish = sparsityTerms(model.coefficients).filter((_, at) => truth[at] === 0);
  return {
    error: 100 * (predictionError(model, test) / sigma ** 2 - 1),
    sparsity: 100 * mean(shouldVanish, (term) => Number(term === 0)),
  };
}

const { replicates, quick } = readArguments(50);

function summarise(scores, measure) {
  const values = scores.map((entry) => entry[measure]);
  const standardError = (deviation(values) ?? 0) / Math.sqrt(replicates);
  return `${rounded(mean(values))} ± ${standardError.toFixed(1)} (${rounded(median(values))})`;
}

const rows = [];
for (const [index, [name, example]] of Object.entries(EXAMPLES).entries()) {
  const sample = linearSampler(example, seededRandom(index + 1));
  const scores = METHODS.map(() => []);
  for (let replicate = 0; replicate < replicates; replicate++) {
    const [{ X, y }, validation, test] = [example.rows, HELD_OUT_ROWS, HELD_OUT_ROWS].map(sample);
    // The paper's model has no intercept.
    const options = { validation, intercept: false, rounds: 2, ...(quick && { gridSize: 4 }) };
    const { stages } = reportUnconverged(await dawClusteredLasso(X, y, options));
    stages.forEach((model, stage) => scores[stage].push(score(model, example, test)));
  }
  rows.push(
    ...METHODS.map((method, stage) => ({
      example: name,
      method,
      'test error': summarise(scores[stage], 'error'),
      'printed error': example.printed.error[stage],
      'proper sparsity': summarise(scores[stage], 'sparsity'),
      'printed sparsity': example.printed.sparsity[stage],
    })),
  );
}
printTable(
  `She, Table 1: mean ± standard error (median) of ${replicates} replicates, in percent`,
  rows,
);
