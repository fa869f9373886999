import { dawClusteredLasso, fit } from 'fusefit';
import { seededRandom } from '../../dist/src/core/random.js';
import { measure } from '../measure.js';

const LAMBDA1 = 20;

function simulate(rows, truth) {
  const { normal } = seededRandom(1);
  const X = Array.from({ length: rows }, () => truth.map(normal));
  const y = X.map((row) => row.reduce((sum, value, at) => sum + value * truth[at], normal()));
  return { X, y };
}

/**
 * Scaling β scales the penalty alike, so at the optimum the penalty equals the inner product of the
 * residuals and the fitted values. Returns their relative difference.
 */
function imbalance({ X, y }, model) {
  let [loss, pull] = [0, 0];
  model.predict(X).forEach((fitted, row) => {
    loss += (y[row] - fitted) ** 2 / 2;
    pull += (y[row] - fitted) * fitted;
  });
  return Math.abs(pull / (model.objective - loss) - 1);
}

const generalized = (truth, structure, lambda2) => async () => {
  const data = simulate(200, truth());
  const options = { penalty: 'generalized-lasso', structure, lambda1: LAMBDA1, lambda2 };
  const { result, timing } = await measure(() => fit(data.X, data.y, options), { repeats: 3 });
  const error = imbalance(data, result);
  if (!result.converged || !(error < 1e-7)) throw new Error(`Not optimal: ${error}`);
  return { ...timing, accuracy: `df ${result.df}, balanced to ${error.toExponential(0)}` };
};

const disc = (side) => () =>
  Array.from({ length: side * side }, (_, at) =>
    Number(Math.hypot((at % side) / side - 0.4, at / side ** 2 - 0.4) < 0.15),
  );
const tent = (length) => () =>
  Array.from({ length }, (_, at) => Math.max(0, 1 - 8 * Math.abs(at / length - 0.4)));
const onGrid = (side) => generalized(disc(side), { kind: 'grid', shape: [side, side] }, 100);

async function daw() {
  const truth = Array.from({ length: 800 }, (_, at) => (at < 10 ? 2 : at < 20 ? -1 : 0));
  const { X, y } = simulate(133, truth);
  const { result, timing } = await measure(() => dawClusteredLasso(X, y), { repeats: 1 });
  const error = Math.max(
    ...truth.map((value, at) => Math.abs(value - result.model.coefficients[at])),
  );
  if (!result.converged || !(error < 1)) throw new Error(`A coefficient is off by ${error}`);
  return {
    ...timing,
    accuracy: `${result.model.df} clusters, within ${error.toFixed(2)} of the truth`,
  };
}

export default {
  'generalized lasso, 200 rows, 50 × 50 grid': onGrid(50),
  'generalized lasso, 200 rows, 100 × 100 grid': onGrid(100),
  'generalized lasso, 200 × 5,000, order 2': generalized(
    tent(5000),
    { kind: 'chain', order: 2 },
    2000,
  ),
  'DAW clustered lasso, 133 × 800, 5 folds, 2 rounds': daw,
};
