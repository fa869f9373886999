// Tables of factors. TABLES names a folder with dataCar.rda (insuranceData) and rent.rda (catdata).
// smurf takes minutes, so it has cases of its own, which have "smurf" in their names.
import { crossValidate } from 'fusefit';
import { measure } from '../measure.js';
import { judged, runPeer } from '../peer.js';
import { drawnFactors, realFactors } from '../regression/factor-problems.js';
import { cyclicFolds } from '../regression/problems.js';

const MANY_LEVELS = 1000;

/** On the test rows, by the same code for both sides. */
function describeError({ test: { y }, options: { loss } }, means) {
  const meanOf = (term) => y.reduce((sum, own, row) => sum + term(own, means[row]), 0) / y.length;
  if (loss === 'squared')
    return `test RMSE ${Math.sqrt(meanOf((own, mean) => (own - mean) ** 2)).toFixed(4)}`;
  const half = meanOf((own, mean) => (own && own * Math.log(own / mean)) - own + mean);
  return `test deviance ${(2 * half).toFixed(5)}`;
}

async function converged(tuning) {
  const result = await tuning;
  if (!result.converged) throw new Error(result.warnings.join(' '));
  return result;
}

/** glmnet gets our folds, and smurf can only draw its own. */
async function beside(peer, name, reach) {
  const problem = realFactors(name);
  const { training, test, options, inputs } = problem;
  const shared = peer === 'glmnet' ? { folds: cyclicFolds(training.y.length, 5) } : {};
  const call = () => converged(crossValidate(training, { ...options, ...shared }));
  const { result, timing } = await measure(call, { repeats: 3 });
  const theirs = runPeer(peer, 'factor-cv.R', { ...inputs, ...shared });
  return {
    ...timing,
    accuracy: `${describeError(problem, result.model.predict(test))}, df ${result.model.df}`,
    peer: judged(theirs, ({ predictions }) => describeError(problem, predictions)),
    reach,
  };
}

const describeLasso = ({ scores, chosen, model }) =>
  `least error ${scores[chosen].mean.toFixed(4)}, with ${model.df} levels`;

async function besideSparse() {
  const { table, X } = drawnFactors(20_000, MANY_LEVELS);
  const own = await measure(() => converged(crossValidate(table, { response: 'y' })));
  const sparse = await measure(() => converged(crossValidate(X, table.y, { standardize: true })));
  const [accuracy, theirs] = [own, sparse].map(({ result }) => describeLasso(result));
  if (accuracy !== theirs) throw new Error(`The table has ${accuracy}, and X has ${theirs}.`);
  const peer = { name: 'a sparse X', seconds: sparse.timing.seconds, accuracy };
  return { ...own.timing, accuracy, peer, reach: 0.67 };
}

async function millionRows() {
  const { table } = drawnFactors(1_000_000, MANY_LEVELS);
  const call = () => converged(crossValidate(table, { response: 'y' }));
  const { result, timing } = await measure(call, { repeats: 0, warmUp: 0 });
  const note = `the aim for memory is 1,500 MB: ${timing.peakBytes < 1.5e9 ? 'reached' : 'NOT reached'}`;
  return { ...timing, accuracy: describeLasso(result), note };
}

export default {
  "levels: a Poisson tariff on 50,000 policies, beside cv.glmnet's lasso": () =>
    beside('glmnet', 'policies', 0.5),
  "levels: Munich rents, beside cv.glmnet's lasso": () => beside('glmnet', 'rents'),
  'levels: three columns of 1,000 levels on 20,000 rows, beside their dummies': besideSparse,
  'levels: three columns of 1,000 levels on a million rows': millionRows,
  'beside smurf: a Poisson tariff on 50,000 policies': () => beside('smurf', 'policies', 10),
  'beside smurf: Munich rents': () => beside('smurf', 'rents'),
};
