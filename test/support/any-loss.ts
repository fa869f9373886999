// Every loss as its textbook formula, with slopes by finite differences, and a small problem for each.
import { seededRandom } from '../../src/core/random.js';
import { lossNames } from '../../src/losses/index.js';
import { addPenalty } from './optimality.js';
import { dot, largest, range, sum } from './regression.js';

const logSumExp = (values) => Math.log(sum(values.map(Math.exp)));

/** Efron's partial likelihood. */
function cox({ time, event }, eta, weights) {
  const rows = range(time.length).filter((row) => weights[row] > 0);
  const risk = (some) => sum(some.map((row) => weights[row] * Math.exp(eta[row])));
  let total = 0;
  for (const moment of new Set(time)) {
    const failed = rows.filter((row) => event[row] && time[row] === moment);
    const atRisk = risk(rows.filter((row) => time[row] >= moment));
    const weight = sum(failed.map((row) => weights[row])) / failed.length;
    failed.forEach((row, rank) => {
      total += weight * Math.log(atRisk - (rank / failed.length) * risk(failed));
      total -= weights[row] * eta[row];
    });
  }
  return total;
}

/** The loss of one row, which has a predictor for each output. */
const ROW_LOSSES = {
  squared: (y, etas) => sum([y].flat().map((own, at) => (own - etas[at]) ** 2 / 2)),
  logistic: (y, [eta]) => Math.log1p(Math.exp(eta)) - y * eta,
  poisson: (y, [eta]) => Math.exp(eta) - y * eta,
  gamma: (y, [eta]) => y * Math.exp(-eta) + eta,
  tweedie: (y, [eta], { power }) =>
    Math.exp((2 - power) * eta) / (2 - power) - (y * Math.exp((1 - power) * eta)) / (1 - power),
  huber(y, [eta], { threshold }) {
    const size = Math.abs(y - eta);
    return size <= threshold ? size ** 2 / 2 : threshold * (size - threshold / 2);
  },
  multinomial: (y, etas) => logSumExp(etas) - etas[y],
};

/** The slope in each predictor, row after row. */
function slopesAt(y, etas, options) {
  const { loss, weights = etas.map(() => 1) } = options;
  const STEP = 1e-5;
  return etas.map((own, row) =>
    own.map((eta, output) => {
      const valueAt = (moved) =>
        loss === 'cox'
          ? cox(y, etas.flat().with(row, moved), weights)
          : weights[row] &&
            weights[row] * ROW_LOSSES[loss](y[row], own.with(output, moved), options);
      return (valueAt(eta + STEP) - valueAt(eta - STEP)) / (2 * STEP);
    }),
  );
}

/** The shortest subgradient of a model's objective, as a share of the largest gradient that its slopes could give. */
export function violationOf(
  { X, y },
  options,
  { coefficients, intercept, intercepts = [intercept] },
) {
  const columns = range(X[0].length, (at) => X.map((row) => row[at]));
  const etas = X.map((row, at) =>
    Array.from(
      intercepts,
      (own, output) =>
        own + dot(row, coefficients.slice(output * row.length)) + (options.offset?.[at] ?? 0),
    ),
  );
  const slopes = slopesAt(y, etas, options);
  const byOutput = range(intercepts.length, (output) => slopes.map((own) => own[output]));
  const gradient = byOutput.flatMap((own) => columns.map((column) => dot(column, own)));
  const scale =
    Math.max(Math.hypot(...slopes.flat()), 1) *
    largest(columns.map((column) => Math.hypot(...column)));
  addPenalty(options, Array.from(coefficients), gradient, 1e-9 * scale, intercepts.length);
  return largest([...gradient, ...(options.intercept === false ? [] : byOutput.map(sum))]) / scale;
}

/** Each gives the options of a loss, and its y from three noisy predictors. */
export const LOSS_CASES = {
  squared: [{ loss: 'squared' }, ([eta]) => eta],
  logistic: [{ loss: 'logistic' }, ([eta]) => Number(eta > 0)],
  shares: [{ loss: 'logistic' }, ([eta]) => Math.round(5 / (1 + Math.exp(-eta))) / 5],
  poisson: [{ loss: 'poisson' }, ([eta]) => Math.floor(Math.exp(eta / 2))],
  gamma: [{ loss: 'gamma' }, ([eta]) => Math.exp(eta / 2)],
  tweedie: [{ loss: 'tweedie', power: 1.4 }, ([eta]) => Math.max(eta, 0)],
  huber: [{ loss: 'huber', threshold: 0.8 }, ([eta]) => eta],
  cox: [{ loss: 'cox' }, ([eta, other]) => [Math.ceil(8 * Math.exp(-eta / 2)), Number(other < 1)]],
  multinomial: [{ loss: 'multinomial' }, (etas) => etas.indexOf(Math.max(...etas))],
  responses: [{ loss: 'squared' }, (etas) => etas],
};

/** With blocks of equal coefficients, and uneven weights on odd seeds. */
export function lossProblem(name, rows, columns, seed) {
  const random = seededRandom(seed);
  const [options, responseOf] = LOSS_CASES[name];
  const X = range(rows, () => range(columns, () => random.normal()));
  const truths = range(3, (output) =>
    range(columns, (at) => (at < 6 ? [0.6, -0.5, 0][(output + Math.floor(at / 3)) % 3] : 0)),
  );
  const values = X.map((row) =>
    responseOf(truths.map((truth) => dot(row, truth) + random.normal())),
  );
  const y =
    name === 'cox'
      ? { time: values.map(([time]) => time), event: values.map(([, event]) => event) }
      : values;
  const weights = seed % 2 ? range(rows, (row) => [1, 0.5, 2, 1, 0][row % 5]) : undefined;
  return { X, y, options: { ...options, weights } };
}

/** Lambdas and structures at which `lossProblem` has both zeros and other values, for each way of being solved. */
export function penaltyCases(columns, size = 2) {
  const both = { lambda1: size, lambda2: size / 2 };
  const counted = { lambda1: size / 4, lambda2: size / 8 };
  const onAllPairs = { lambda1: size, lambda2: size / columns / 2 };
  const groups = range(columns, (at) => Math.floor(at / 3));
  return {
    lasso: { lambda1: size },
    ridge: { lambda2: size },
    'elastic-net': both,
    'smooth-lasso': both,
    'local-linearity': both,
    'fused-lasso': both,
    'a grid': {
      ...both,
      penalty: 'fused-lasso',
      structure: {
        kind: 'graph',
        edges: range(columns - 1).flatMap((at) =>
          (at < columns - 3 ? [1, 3] : [1]).map((step) => [at, at + step]),
        ),
      },
      lambda2: size / 4,
    },
    'second differences': {
      ...both,
      penalty: 'fused-lasso',
      structure: { kind: 'chain', order: 2 },
    },
    'clustered-lasso': onAllPairs,
    oscar: onAllPairs,
    'group-lasso': { lambda2: size, groups },
    'sparse groups': { ...both, penalty: 'group-lasso', groups },
    'absolute-fused-lasso': both,
    bar: { lambda1: counted.lambda1 },
    'fused-bar': counted,
  };
}

/** Small whole numbers as a response that the loss takes. */
export function responseFor(loss, counts) {
  if (loss === 'gamma') return counts.map((count) => 5 * count + 0.5);
  return loss === 'cox' ? { time: counts, event: counts.map(() => 1) } : counts;
}

/** The three commonest losses, and by turns one of the rest. */
export function someLosses(turn) {
  const [common, rest] = [lossNames().slice(0, 3), lossNames().slice(3)];
  return [...common, rest[turn % rest.length]];
}
