// Default cross-validations for the other losses and the group lasso. Both sides get the same five
// folds, and their chosen models are scored on rows that neither saw. TABLES names a folder with
// dataCar.rda (insuranceData), phoneme.RData, zip.train.RData and zip.test.RData (ElemStatLearn),
// and cookie-nir.csv. ONLY keeps the problems of a case that a pattern matches, such as
// 'rotterdam|500 × 1000'.
import { crossValidate, loadModel } from 'fusefit';
import { measure } from '../measure.js';
import { INPUTS, RESPONSES } from '../pack/inputs.js';
import { runPeer } from '../peer.js';
import { real, simulated, slice } from '../regression/loss-problems.js';
import { cyclicFolds } from '../regression/problems.js';
import { describeSpeedUps, percentAbove, row, seconds, summary } from '../regression/rows.js';

/** In the order of peers/loss-cv.R. */
const FAMILIES = ['cox', 'multinomial', 'squared', 'gamma', 'tweedie', 'logistic', 'huber'];

const glmnet = (inputs, { loss }) =>
  runPeer('glmnet and statmod', 'loss-cv.R', { ...inputs, family: FAMILIES.indexOf(loss) });
const gglasso = (inputs, { groups }) => runPeer('gglasso', 'group-cv.R', { ...inputs, groups });

/** Puts a peer's coefficients in one of our models, so that the same code scores both. */
function withCoefficients(model, { coefficients, intercepts }) {
  const fitted = model.intercepts ? { intercepts: [...intercepts] } : { intercept: intercepts[0] };
  return loadModel({ ...model.toJSON(), coefficients: [...coefficients], ...fitted });
}

/** Times both sides. A call of over a second is timed once. */
async function compare(problem, options, runTheirs) {
  const { X, y, response, weights } = slice(problem, options.loss, 0, problem.training);
  const test = slice(problem, options.loss, problem.training);
  const folds = cyclicFolds(X.rows, 5);
  const call = async () => {
    const result = await crossValidate(X, response, {
      standardize: true,
      ...options,
      weights,
      folds,
    });
    if (!result.converged) throw new Error(result.warnings.join(' '));
    return result.model;
  };
  const first = await measure(call, { repeats: 0, warmUp: 0 });
  const { result: model, timing } =
    first.timing.cold < 1 ? await measure(call, { repeats: 3, warmUp: 500 }) : first;
  const inputs = { X: X.data, y: y.flat(), weights, folds };
  let peer = runTheirs({ ...inputs, repeats: 1 }, model.options);
  if (peer.seconds < 1) peer = runTheirs({ ...inputs, repeats: 3 }, model.options);
  const score = (fitted) => fitted.evaluate(test.X, test.response, { weights: test.weights });
  const theirs = peer.missing ? undefined : score(withCoefficients(model, peer.outputs));
  return { timing: { ...timing, cold: first.timing.cold }, peer, ours: score(model), theirs };
}

const errorOf = ({ deviance, rmse }) => deviance ?? rmse ** 2;

const isChosen = (given) =>
  new RegExp(process.env.ONLY ?? '').test(
    typeof given === 'string' ? given : `${given[0]} × ${given[1]}`,
  );

/** A problem is the name of a real table, or what `simulated` takes. */
async function beside(runTheirs, aim, options, problems) {
  row('', 'ours', 'the peer', 'speed-up', 'test error vs its');
  const [times, ratios] = [[], []];
  for (const given of problems.filter(isChosen)) {
    const problem = typeof given === 'string' ? real(given) : simulated(options.loss, ...given);
    if (!problem) {
      row(given, 'missing: set TABLES, or install mlbench');
      continue;
    }
    const own = typeof options.groups === 'function' ? { groups: options.groups(problem) } : {};
    const { timing, peer, ours, theirs } = await compare(
      problem,
      { ...options, ...own },
      runTheirs,
    );
    const ratio = peer.seconds / timing.seconds;
    const cells = theirs
      ? [
          seconds(peer.seconds),
          `${ratio.toFixed(1)}×`,
          percentAbove(errorOf(ours), errorOf(theirs)),
        ]
      : [`${peer.name} is missing`];
    row(
      `${problem.training} × ${problem.X.columns} ${problem.name}`,
      seconds(timing.seconds),
      ...cells,
    );
    times.push(timing);
    if (theirs) ratios.push(ratio);
  }
  return summary(times, aim && ratios.length > 0 ? describeSpeedUps(ratios, aim) : undefined);
}

async function digits() {
  const problem = real('digits');
  if (!problem) throw new Error('Set TABLES to a folder with zip.train.RData and zip.test.RData.');
  const structure = { kind: 'grid', shape: [16, 16] };
  const options = { loss: 'multinomial', penalty: 'fused-lasso', structure, standardize: false };
  const { timing, peer, ours, theirs } = await compare(problem, options, glmnet);
  const describe = ({ misclassification, scored }) =>
    `errs on ${(100 * misclassification).toFixed(1)}% of ${scored} test digits`;
  return {
    ...timing,
    accuracy: describe(ours),
    peer: {
      ...peer,
      name: "glmnet's lasso",
      outputs: undefined,
      accuracy: theirs && describe(theirs),
    },
    reach: 1 / 5,
  };
}

/** One call, on a problem that would take a peer many minutes. */
async function alone(X, y, options) {
  const call = () => crossValidate(X, y, { ...options, folds: cyclicFolds(X.rows, 5) });
  const { result, timing } = await measure(call, { repeats: 0, warmUp: 0 });
  if (!result.converged) throw new Error(result.warnings.join(' '));
  return { ...timing, accuracy: `every fit converged, at ${result.scores.length} points` };
}

function allPolicies() {
  const problem = real('all claim costs');
  if (!problem) throw new Error('Set TABLES to a folder with dataCar.rda.');
  // The value, the exposure, and the dummies of five factors.
  const groups = [1, 1, 12, 3, 1, 5, 5].flatMap((size, group) => new Array(size).fill(group));
  const options = { loss: 'tweedie', penalty: 'group-lasso', groups, standardize: true };
  return alone(problem.X, problem.y.flat(), options);
}

function largeCox() {
  const { X, y } = INPUTS.regression([5000, 5000]);
  return alone(X, RESPONSES.cox(y), { loss: 'cox' });
}

/** DNA has three columns for each position. */
const groupsOf = ({ X, name }) =>
  Array.from({ length: X.columns }, (_, column) => Math.floor(column / (name === 'DNA' ? 3 : 5)));

export default {
  'loss map: Cox beside cv.glmnet': () =>
    beside(glmnet, 10, { loss: 'cox' }, [[500, 1000], [5000, 100], [100, 5000], 'rotterdam']),
  'loss map: multinomial beside cv.glmnet': () =>
    beside(glmnet, 2, { loss: 'multinomial' }, [
      [500, 1000, { outputs: 4 }],
      [3000, 50, { outputs: 5 }],
      [100, 3000, { outputs: 3 }],
      'Vehicle',
      'phoneme',
      'digits',
    ]),
  // glmnet always takes a column for all responses or none.
  'loss map: several responses beside cv.glmnet': () =>
    beside(glmnet, 1, { loss: 'squared', grouped: true }, [
      [500, 1000, { outputs: 5 }],
      [5000, 100, { outputs: 10 }],
      'cookies',
    ]),
  'loss map: gamma beside cv.glmnet': () =>
    beside(glmnet, 1, { loss: 'gamma' }, [[100, 200], [2000, 50], 'claim sizes']),
  'loss map: Tweedie beside cv.glmnet': () =>
    beside(glmnet, 1, { loss: 'tweedie', power: 1.5 }, [[100, 200], [2000, 50], 'claim costs']),
  'loss map: proportions beside cv.glmnet': () =>
    beside(glmnet, 1, { loss: 'logistic' }, [[500, 1000], [5000, 100], 'claim shares']),
  // glmnet has no Huber loss, so this shows what robustness costs and gains.
  "loss map: Huber beside cv.glmnet's least squares": () =>
    beside(glmnet, undefined, { loss: 'huber' }, [[200, 400], [5000, 100], 'Boston']),
  // gglasso has no λ₁ term, and does not standardise.
  'loss map: the group lasso beside cv.gglasso': () =>
    beside(
      gglasso,
      1,
      { loss: 'squared', penalty: 'group-lasso', lambda1: 0, groups: groupsOf, standardize: false },
      [[500, 1000, { run: 5 }], [5000, 100, { run: 5 }], 'DNA'],
    ),
  'loss map: ten digits on a fused 16 × 16 grid': digits,
  "large grid: Tweedie's group lasso on all of dataCar": allPolicies,
  'large grid: Cox at 5,000 × 5,000': largeCox,
};
