// Mahmood, "Sparse ridge fusion for linear regression" (2013), Tables 1 to 9: four penalties, tuned
// by 10-fold cross-validation. Table 9 needs the 72 cookie doughs of Osborne, Fearn, Miller and
// Douglas (1984), as a table with a column "water" and columns "nm1100" to "nm2498".
//   node examples/papers/mahmood-tables-1-9.js [COOKIE_TABLE] [--replicates N] [--quick]
import { median, range } from 'd3-array';
import { crossValidate } from 'fusefit';
import { readTable } from 'fusefit/node';
import { countNonZero, modelError, predictionError } from './support/score.js';
import {
  autoregressive,
  blocks,
  equicorrelated,
  independent,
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

const PENALTIES = ['lasso', 'elastic-net', 'smooth-lasso', 'sparse-ridge-fusion'];

/** Examples (e) and (f): βⱼ = (top − step · j)² until it reaches 0. */
function smoothExample(top, step, columns) {
  const coefficients = range(1, columns + 1).map((j) => Math.max(top - step * j, 0) ** 2);
  return { coefficients, covariance: autoregressive(Math.exp(-1)), sigma: 3 };
}

const fifteenOfForty = blocks([3, 15], [0, 25]);
const nearCopies = (i, j) => (Math.max(i, j) < 15 ? equicorrelated(1 / 1.01) : independent)(i, j);

// Tables 1 to 8. `printed` holds the thesis's figures, in the order of PENALTIES.
const SIMULATIONS = [
  {
    coefficients: blocks([0.85, 8]),
    covariance: autoregressive(0.5),
    sigma: 3,
    rows: 20,
    printed: { error: [0.852, 0.789, 0.377, 0.326], nonZero: [8, 8, 8, 8] },
  },
  {
    coefficients: fifteenOfForty,
    covariance: nearCopies,
    sigma: 3,
    rows: 30,
    printed: { error: [268, 237, 19.9, 15.6], nonZero: [15, 31, 40, 40] },
  },
  {
    coefficients: blocks([0, 10], [2, 10], [0, 10], [2, 10]),
    covariance: equicorrelated(0.5),
    sigma: 15,
    rows: 100,
    printed: { error: [47.3, 43.6, 43.0, 38.8], nonZero: [21, 22, 21, 22] },
  },
  {
    coefficients: fifteenOfForty,
    covariance: sharedFactors(blocks([1, 5], [2, 5], [3, 5]), 0.01),
    sigma: 15,
    rows: 50,
    printed: { error: [142, 139, 112, 106], nonZero: [11, 12, 17, 20] },
  },
  {
    ...smoothExample(3, 0.2, 50),
    rows: 70,
    printed: { error: [4.9, 5.29, 4.1, 3.5], nonZero: [30, 29, 36, 36] },
  },
  {
    ...smoothExample(3, 0.2, 100),
    rows: 30,
    printed: { error: [31.0, 36.3, 9.46, 8.58], nonZero: [20, 30, 66, 64] },
  },
  {
    ...smoothExample(4, 0.1, 50),
    rows: 70,
    printed: { error: [15.8, 15.9, 10.0, 7.47], nonZero: [43, 45, 45, 45] },
  },
  {
    ...smoothExample(4, 0.1, 100),
    rows: 30,
    printed: { error: [1533, 1394, 114, 86.2], nonZero: [12, 17, 55, 60] },
  },
];

const COOKIES = {
  printed: { error: [0.214, 0.185, 0.0282, 0.0278], nonZero: [9, 66, 49, 47] },
  // Counted from 0. The thesis leaves out one outlier from each set.
  training: range(40).filter((row) => row !== 22),
  test: range(40, 72).filter((row) => row !== 60),
};

const MOST_DEALS = 3;

const { replicates, quick, dataPath } = readArguments(20);

/** Each penalty's scores on `count` data sets: its non-zeros, and whatever `measure(model)` gives. */
function compare(draw, count, measure) {
  const score =
    (penalty) =>
    async ({ X, y, seed }) => {
      const options = {
        penalty,
        folds: 10,
        standardize: true,
        seed,
        ...(quick && { gridSize: 4 }),
      };
      const model = reportUnconverged((await crossValidate(X, y, options)).model);
      return { nonZero: countNonZero(model.coefficients), ...measure(model) };
    };
  const methods = Object.fromEntries(PENALTIES.map((penalty) => [penalty, score(penalty)]));
  return compareMethods(methods, draw, count);
}

function toRows(scores, { printed }) {
  return PENALTIES.map((penalty, at) => ({
    penalty,
    error: medianAndRange(scores[penalty], 'error'),
    'printed error': printed.error[at],
    'non-zero': median(scores[penalty], ({ nonZero }) => nonZero),
    'printed non-zero': printed.nonZero[at],
  }));
}

/** The thesis defines its error twice: weighted by Σ in (5.6), and unweighted in (5.1). */
async function simulate(simulation, table) {
  const sample = linearSampler(simulation, seededRandom(table));
  const scores = await compare(
    () => sample(simulation.rows),
    replicates,
    ({ coefficients }) => ({
      error: modelError(coefficients, simulation),
      unweighted: modelError(coefficients, { ...simulation, covariance: independent }),
    }),
  );
  return toRows(scores, simulation).map((row) => ({
    table,
    ...row,
    'unweighted error': median(scores[row.penalty], ({ unweighted }) => unweighted),
  }));
}

/** There is one data set, so each replicate only deals the folds anew. */
async function predictWater(path, deals) {
  const table = await readTable(path);
  const water = table.column('water');
  const spectra = range(1100, 2500, 2).map((wavelength) => table.column(`nm${wavelength}`));
  const [training, test] = [COOKIES.training, COOKIES.test].map((rows) => ({
    X: rows.map((row) => spectra.map((column) => column[row])),
    y: rows.map((row) => water[row]),
  }));
  let seed = 0;
  const measure = (model) => ({ error: predictionError(model, test) });
  return toRows(await compare(() => ({ ...training, seed: seed++ }), deals, measure), COOKIES);
}

const rows = [];
for (const [index, simulation] of SIMULATIONS.entries()) {
  rows.push(...(await simulate(simulation, index + 1)));
}
printTable(`Mahmood, Tables 1–8: medians (10th–90th percentile) of ${replicates} replicates`, rows);

if (dataPath) {
  const deals = Math.min(replicates, MOST_DEALS);
  printTable(
    `Mahmood, Table 9: the same over ${deals} deals of the folds`,
    await predictWater(dataPath, deals),
  );
} else {
  console.error('Table 9 is left out: give the path of the cookie spectra.');
}
