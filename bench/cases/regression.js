import { crossValidate, fit, fitPath } from 'fusefit';
import { compareSizes, compareThreads, measure } from '../measure.js';
import { judged, runPeer } from '../peer.js';
import { clusteredGap, fusedGap, lassoGap, wordGap } from '../regression/checks.js';
import { blockProblem, cyclicFolds, geometric, sparseProblem } from '../regression/problems.js';

const GAP_LIMIT = 1e-8;

function converged(result) {
  if (!result.converged) throw new Error(result.warnings.join(' '));
  return result;
}

/** The grid is glmnet's own for wide data: 100 values down to a hundredth of the largest. */
async function lassoJob(columns = 5000) {
  const problem = sparseProblem(500, columns);
  const [lambdaMax] = (await fitPath(problem.X, problem.y, { gridSize: 1 })).lambda1;
  const options = { lambda1: geometric(lambdaMax, 0.01, 100), folds: cyclicFolds(500, 10) };
  const check = (result) => {
    const { model, lambda1, chosen } = converged(result);
    return `lambda ${chosen + 1} of 100, ${wordGap(lassoGap(problem, model.coefficients, lambda1), GAP_LIMIT)}`;
  };
  return { problem, options, check, call: () => crossValidate(problem.X, problem.y, options) };
}

async function lassoBesideGlmnet() {
  const { problem, options, check, call } = await lassoJob();
  const { result, timing } = await measure(call, { repeats: 5 });
  const inputs = { X: problem.X.data, y: problem.y, lambda: options.lambda1, folds: options.folds };
  const peer = judged(
    runPeer('glmnet', 'lasso-cv.R', inputs),
    ({ chosen: [chosen], coefficients }) => {
      if (chosen !== result.chosen) throw new Error(`glmnet chose ${chosen}, not ${result.chosen}`);
      return `the same lambda, ${wordGap(lassoGap(problem, coefficients, result.lambda1))}`;
    },
  );
  return { ...timing, accuracy: check(result), peer, reach: 2 };
}

const FUSED_GRID = { lambda1: geometric(100, 0.01, 5), lambda2: geometric(10_000, 0.001, 20) };

function fusedJob(rows = 200) {
  const problem = blockProblem(rows);
  const options = { penalty: 'fused-lasso', ...FUSED_GRID, folds: cyclicFolds(rows, 5) };
  const check = (result) => {
    const { model, lambda1, lambda2 } = converged(result);
    return wordGap(fusedGap(problem, model.coefficients, lambda1, lambda2), GAP_LIMIT);
  };
  return { problem, check, call: () => crossValidate(problem.X, problem.y, options) };
}

/** genlasso follows one ratio of the lambdas on one fold at a time: 25 paths, of which one is timed. */
async function fusedBesideGenlasso() {
  const { problem, check, call } = fusedJob();
  const { result, timing } = await measure(call, { repeats: 5 });
  const { X, y } = problem;
  const rows = 160;
  const fold = {
    X: { ...X, rows, data: X.data.subarray(0, rows * X.columns) },
    y: y.subarray(0, rows),
  };
  // A fold trains on four fifths of the rows, so its lambdas are scaled to match.
  const [lambda1, ...lambda2] = [result.lambda1, result.lambda2, FUSED_GRID.lambda2.at(-1)].map(
    (lambda) => 0.8 * lambda,
  );
  const inputs = { X: fold.X.data, y: fold.y, lambda2, ratio: lambda1 / lambda2[0] };
  const peer = judged(runPeer('genlasso', 'fused-path.R', inputs), ({ coefficients }) =>
    wordGap(fusedGap(fold, coefficients, lambda1, lambda2[0])),
  );
  const note = "genlasso's time is 25 times that of one path";
  return {
    ...timing,
    accuracy: check(result),
    peer: { ...peer, seconds: 25 * peer.seconds },
    reach: 500,
    note,
  };
}

function clusteredJob(columns = 44_928) {
  const problem = sparseProblem(133, columns);
  const [lambda1, lambda2] = [5, 5 / columns];
  const check = (result) => {
    const { coefficients, clusters } = converged(result);
    return `${clusters.length} clusters, ${wordGap(clusteredGap(problem, coefficients, lambda1, lambda2), GAP_LIMIT)}`;
  };
  return {
    check,
    call: () => fit(problem.X, problem.y, { penalty: 'clustered-lasso', lambda1, lambda2 }),
  };
}

/** `makeJob(scale)` gives a job's `call` and `check`. */
const growth = (makeJob) => () => {
  let job;
  const prepare = async (scale) => (job = await makeJob(scale)).call;
  return compareSizes(prepare, (result) => job.check(result), { repeats: 1 });
};

export default {
  'lasso cross-validation, 500 × 5,000, 10 folds × 100 lambdas': lassoBesideGlmnet,
  'lasso cross-validation, two threads against one': async () => {
    const { call, check } = await lassoJob();
    const checkBoth = (two, one) => {
      if (JSON.stringify(two.scores) !== JSON.stringify(one.scores))
        throw new Error('The scores differ');
      return check(two);
    };
    return compareThreads(call, checkBoth, { repeats: 5, reach: 1.7 });
  },
  'lasso cross-validation, growth to 500 × 50,000': growth((scale) => lassoJob(5000 * scale)),
  'fused lasso cross-validation, 200 × 250, 5 folds × 20 × 5 lambdas': fusedBesideGenlasso,
  'fused lasso cross-validation, growth to 2,000 × 250': growth((scale) => fusedJob(200 * scale)),
  'clustered lasso, one fit, 133 × 44,928': async () => {
    const { call, check } = clusteredJob();
    const { result, timing } = await measure(call, { repeats: 1 });
    return { ...timing, accuracy: check(result) };
  },
  'clustered lasso, growth to 133 × 44,928': growth((scale) =>
    clusteredJob(Math.round(4492.8 * scale)),
  ),
};
