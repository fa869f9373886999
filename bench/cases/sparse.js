// The default cross-validation of a lasso on a sparse X, standardised as glmnet's is.
import { crossValidate } from 'fusefit';
import { measure } from '../measure.js';
import { judged, runPeer } from '../peer.js';
import { cyclicFolds } from '../regression/problems.js';
import { multiplySparse, sparseShape } from '../regression/sparse.js';

const [ROWS, COLUMNS, DENSITY] = [20_000, 100_000, 0.001];

/** The largest breach of the lasso's optimality conditions, as a share of λ₁. */
function violation(X, y, { coefficients, intercept, lambda1, options }) {
  const { indptr, indices, data, rows, columns } = X;
  const mean = options.loss === 'logistic' ? (eta) => 1 / (1 + Math.exp(-eta)) : (eta) => eta;
  const [slopes, sums, squares] = [0, 1, 2].map(() => new Float64Array(columns));
  multiplySparse(X, coefficients).forEach((linear, row) => {
    const residual = y[row] - mean(intercept + linear);
    for (let at = indptr[row]; at < indptr[row + 1]; at++) {
      slopes[indices[at]] += data[at] * residual;
      sums[indices[at]] += data[at];
      squares[indices[at]] += data[at] ** 2;
    }
  });
  return coefficients.reduce((worst, value, at) => {
    const spread = Math.sqrt(squares[at] / rows - (sums[at] / rows) ** 2);
    const pull = spread && slopes[at] / (spread * lambda1);
    return Math.max(worst, value === 0 ? Math.abs(pull) - 1 : Math.abs(pull - Math.sign(value)));
  }, 0);
}

const describe = (error, nonZero) => `least error ${error.toFixed(4)}, with ${nonZero} columns`;

async function besideGlmnet(loss) {
  const { X, y } = sparseShape(ROWS, COLUMNS, DENSITY, { loss });
  const folds = cyclicFolds(ROWS, 5);
  const call = () => crossValidate(X, y, { loss, folds, standardize: true });
  // Both are timed on their first call.
  const { result, timing } = await measure(call, { repeats: 0, warmUp: 0 });
  const breach = violation(X, y, result.model);
  if (!result.converged || !(breach < 1e-6)) throw new Error(`${breach} from optimal`);
  const { mean, nonZero } = result.scores[result.chosen];
  const isLogistic = Number(loss === 'logistic');
  const peer = runPeer('glmnet', 'sparse-cv.R', { ...X, y, folds, isLogistic });
  return {
    ...timing,
    accuracy: `${describe(mean, nonZero)}; ${breach.toExponential(0)} from optimal`,
    peer: judged(peer, ({ error, nonZero }) => describe(error[0], nonZero[0])),
    reach: 1,
    note: `the aim for memory is 1,000 MB: ${timing.peakBytes < 1e9 ? 'reached' : 'NOT reached'}`,
  };
}

export default {
  'sparse X: lasso at 20,000 × 100,000, squared': () => besideGlmnet('squared'),
  'sparse X: lasso at 20,000 × 100,000, logistic': () => besideGlmnet('logistic'),
};
