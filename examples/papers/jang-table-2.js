// Jang, Lim, Lazar, Loh and Yu, "Some properties of generalized fused lasso and its applications
// to high dimensional data", Table 2: five penalties in seven scenarios, tuned on a validation set.
//   node examples/papers/jang-table-2.js [--replicates N] [--quick]
import { crossValidate } from 'fusefit';
import { modelError } from './support/score.js';
import {
  autoregressive,
  blocks,
  equicorrelated,
  linearSampler,
  seededRandom,
  sharedFactors,
} from './support/simulate.js';
import {
  compareMethods,
  medianAndRange,
  printTable,
  readArguments,
  reportUnconverged,
} from './support/study.js';

const PENALTIES = ['ridge', 'lasso', 'elastic-net', 'oscar', 'horses'];

const chained = { covariance: autoregressive(0.7), sigma: 3 };

// `printed` holds the paper's medians, in the order of PENALTIES.
const SCENARIOS = {
  C1: {
    ...chained,
    rows: 20,
    coefficients: [3, 2, 1.5, 0, 0, 0, 0, 0],
    printed: { mse: [2.31, 1.92, 1.64, 1.68, 1.85], df: [8, 5, 5, 4, 5] },
  },
  C2: {
    ...chained,
    rows: 20,
    coefficients: [3, 0, 0, 1.5, 0, 0, 0, 2],
    printed: { mse: [2.94, 2.72, 2.59, 2.51, 2.21], df: [8, 5, 6, 5, 5] },
  },
  C3: {
    ...chained,
    rows: 20,
    coefficients: blocks([0.85, 8]),
    printed: { mse: [1.48, 2.94, 2.24, 1.44, 0.5], df: [8, 6, 7, 5, 2] },
  },
  C4: {
    covariance: equicorrelated(0.5),
    sigma: 15,
    rows: 100,
    coefficients: blocks([0, 10], [2, 10], [0, 10], [2, 10]),
    printed: { mse: [27.4, 45.4, 34.4, 25.9, 21.2], df: [40, 21, 25, 15, 3.5] },
  },
  C5: {
    covariance: sharedFactors(blocks([1, 5], [2, 5], [3, 5]), 0.16),
    sigma: 15,
    rows: 50,
    coefficients: blocks([3, 15], [0, 25]),
    printed: { mse: [70.2, 64.7, 40.7, 51.8, 46.1], df: [40, 12, 17, 12, 11] },
  },
  C6: {
    ...chained,
    rows: 50,
    coefficients: Array(100)
      .fill(0)
      .fill(3, 0, 5)
      .fill(2, 15, 20)
      .fill(-1.5, 30, 35)
      .fill(1, 45, 50),
    printed: { mse: [27.71, 13.36, 13.57, 13.16, 12.2], df: [100, 31, 30, 50, 33.5] },
  },
  C7: {
    covariance: sharedFactors(blocks([1, 10], [-1, 10]), 0.16),
    sigma: 15,
    rows: 100,
    coefficients: blocks([2, 10], [-2, 10], [0, 20]),
    printed: { mse: [18.29, 27.67, 24.69, 27.17, 16.4], df: [40, 15, 14, 15, 16] },
  },
};

const { replicates, quick } = readArguments(100);

/** The paper counts distinct non-zero values, and for OSCAR distinct magnitudes: our clusters. */
async function score(penalty, scenario, { training, validation }) {
  const options = { penalty, validation, standardize: true, ...(quick && { gridSize: 4 }) };
  const { model } = await crossValidate(training.X, training.y, options);
  reportUnconverged(model);
  return { mse: modelError(model.coefficients, scenario), df: model.clusters.length };
}

const rows = [];
for (const [index, [name, scenario]] of Object.entries(SCENARIOS).entries()) {
  const sample = linearSampler(scenario, seededRandom(index + 1));
  const scores = await compareMethods(
    Object.fromEntries(
      PENALTIES.map((penalty) => [penalty, (data) => score(penalty, scenario, data)]),
    ),
    () => ({ training: sample(scenario.rows), validation: sample(scenario.rows) }),
    replicates,
  );
  rows.push(
    ...PENALTIES.map((penalty, at) => ({
      case: name,
      penalty,
      MSE: medianAndRange(scores[penalty], 'mse'),
      'printed MSE': scenario.printed.mse[at],
      df: medianAndRange(scores[penalty], 'df'),
      'printed df': scenario.printed.df[at],
    })),
  );
}
printTable(`Jang, Table 2: medians (10th–90th percentile) of ${replicates} replicates`, rows);
