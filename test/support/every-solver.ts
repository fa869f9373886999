// One small call for each path through the library that makes tensors.
import {
  crossValidate,
  dawClusteredLasso,
  denoiseImage,
  denoiseSignal,
  fit,
  fitPath,
} from '../../src/index.js';
import { PENALTY_NAMES } from '../../src/regression/input/penalty-table.js';
import { noisyBlocks } from './image-reference.js';
import { range, simulate } from './regression.js';

export const { X, y, labels } = simulate(30, 8);

/** A response of each further kind, which follows from y. Times are often tied. */
export function responsesTo(X, y) {
  const time = y.map((value, row) => 1 + Math.ceil(6 * Math.exp(-value / 9) + (row % 4)));
  const survival = {
    time,
    event: y.map((_, row) => Number(row % 7 > 1)),
    start: time.map((own, row) => (row % 3 === 0 ? own - 2 : 0)),
    strata: y.map((_, row) => (row % 5 < 2 ? 'a' : 'b')),
  };
  return {
    survival,
    classes: y.map((value, row) =>
      row % 5 === 0 ? row % 3 : Number(value > 0) + Number(X[row][1] > 0),
    ),
    pair: y.map((value, row) => [value, 100 + X[row][0] - X[row][5] + Math.cos(row)]),
    amounts: y.map((value) => Math.exp(value / 9)),
  };
}

const { survival, classes, pair } = responsesTo(X, y);
/** The arguments of `fit` after X, for each loss that has tensor code of its own. */
export const FIRST_ORDER_LOSSES = {
  logistic: [labels, { loss: 'logistic' }],
  cox: [survival, { loss: 'cox' }],
  multinomial: [classes, { loss: 'multinomial' }],
  'several responses': [pair, {}],
};

const both = { lambda1: 2, lambda2: 3 };
const grid = { lambda1: [8, 2], lambda2: [6, 1] };
const ring = { kind: 'graph', edges: range(8, (at) => [at, (at + 1) % 8]) };

/** The options of `fit` for each kind of tensor iteration. */
export const FIRST_ORDER_FITS = {
  'ista for the lasso': { penalty: 'lasso', lambda1: 20, solver: 'ista' },
  'fista with a quadratic chain': { penalty: 'sparse-ridge-fusion', ...both },
  'fista with quadratic pairs': { penalty: 'smooth-lasso', structure: { kind: 'pairs' }, ...both },
  'fista with the chain prox': { penalty: 'fused-lasso', ...both },
  'fista with a sorting prox': { penalty: 'oscar', ...both },
  'fista with a graph prox': { penalty: 'generalized-lasso', structure: ring, ...both },
  'fista with a dual prox': {
    penalty: 'generalized-lasso',
    structure: { kind: 'chain', order: 2 },
    ...both,
  },
  'fista with groups': { penalty: 'group-lasso', groups: range(8, (at) => at % 3), ...both },
  'annealing on a chain': { penalty: 'fused-lasso', ...both, solver: 'annealing' },
  'annealing on pairs': { penalty: 'clustered-lasso', ...both, solver: 'annealing' },
  'annealing on a graph': { penalty: 'fused-lasso', structure: ring, ...both, solver: 'annealing' },
};

const coefficients = async (fitting) => (await fitting).coefficients;
const tuned = async (tuning) => (await tuning).model.coefficients;

async function pixels(channels, options) {
  const image = { data: noisyBlocks(12, 14 * channels), width: 14, height: 12, channels };
  return (await denoiseImage(image, options)).image.data;
}

const strengthsOf = (penalty) =>
  ({
    lasso: { lambda1: 2 },
    bar: { lambda1: 2 },
    ridge: { lambda2: 3 },
    'group-lasso': { ...both, groups: range(8, (at) => at >> 1) },
    horses: { lambda: 3, alpha: 0.7 },
    'generalized-lasso': { ...both, structure: ring },
  })[penalty] ?? both;

/** Each resolves to the numbers that it found. */
export const CALLS = {
  'denoiseImage in colour': () => pixels(3, { lambda: 0.1, tolerance: 1e-5 }),
  // For `tv`, wasm tries lambdas in 16-bit arithmetic, and so may choose a slightly different one.
  'denoiseImage, choosing lambda': () => pixels(1, { method: 'tv-isotropic' }),
  'denoiseImage by BAR': () => pixels(1, { method: 'bar' }),
  'denoiseImage by BAR on cosines': () => pixels(3, { method: 'bar-dct' }),
  denoiseSignal: async () => (await denoiseSignal(y)).values,
  'fit of every penalty': async () => {
    const fits = PENALTY_NAMES.map((penalty) => fit(X, y, { penalty, ...strengthsOf(penalty) }));
    return (await Promise.all(fits)).flatMap((model) => [...model.coefficients]);
  },
  'logistic fit': () =>
    coefficients(fit(X, labels, { loss: 'logistic', lambda1: 1, solver: 'fista' })),
  fitPath: () =>
    coefficients(
      fitPath(X, y, { penalty: 'fused-lasso', ...grid, solver: 'fista' }).then((path) =>
        path.best('bic'),
      ),
    ),
  'crossValidate of the lasso': () => tuned(crossValidate(X, y, { lambda1: [30, 10, 3, 1] })),
  'crossValidate of a standardised batch': () =>
    tuned(
      crossValidate(X, y, { penalty: 'fused-lasso', ...grid, standardize: true, solver: 'fista' }),
    ),
  dawClusteredLasso: () => tuned(dawClusteredLasso(X, y, { folds: 2 })),
};
