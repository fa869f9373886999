import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import { chooseWindow, runningMean } from '../../../src/regression/adaptive/window.js';
import { dawClusteredLasso, fit, fitPath, loadModel } from '../../../src/index.js';
import glmnet from '../../fixtures/peers/adaptive.json';
import { blocks, pulls, simulate as fromTruth } from '../../support/non-convex.js';
import { fusionRows, judge } from '../../support/optimality.js';
import { distance, dot, largest, range, simulate } from '../../support/regression.js';

const ABSOLUTE = 'absolute-fused-lasso';
const { X, y, labels } = simulate(50, 12, 3);
const lambdasOf = (penalty) => ({ lambda1: 0.5, ...(penalty !== 'lasso' && { lambda2: 1 }) });
const EACH = ['lasso', 'elastic-net', 'fused-lasso', ABSOLUTE].map((penalty) => ({
  penalty,
  adaptive: true,
  ...lambdasOf(penalty),
}));
const reported = ({ adaptive: { coefficientWeights, fusionWeights } }) => ({
  coefficientWeights,
  fusionWeights,
});

it.each([
  ['plain', { lambda1: 2 }],
  ['factored', { lambda1: 2, standardize: true, coefficientWeights: glmnet.factors }],
  ['binomial', { lambda1: 0.5, standardize: true, loss: 'logistic' }],
])("the %s adaptive lasso has glmnet's weights and coefficients", async (name, options) => {
  const data = { data: glmnet.X, rows: 40, columns: 8 };
  const response = options.loss ? glmnet.labels : glmnet.y;
  const model = await fit(data, response, { adaptive: true, ...options });
  const ours = [model.intercept, ...model.coefficients, ...model.adaptive.coefficientWeights];
  expect(distance(ours, glmnet[name])).toBeLessThan(1e-5);
});

describe.each(['squared', 'logistic'])('under the %s loss', (loss) => {
  const fused = (structure) => ({ penalty: 'fused-lasso', structure });
  const sums = range(10, (at) => range(12, (column) => [1, 1, -2][column - at] ?? 0));
  const own = {
    coefficientWeights: range(12, (at) => at % 3),
    weights: range(50, (row) => (row % 4) / 2),
    standardize: true,
  };

  it.each([
    ['the lasso', { penalty: 'lasso' }],
    ['the elastic net', { penalty: 'elastic-net' }],
    ['a chain', fused({ kind: 'chain' })],
    ['a chain of order 2', fused({ kind: 'chain', order: 2 })],
    ['a graph', fused({ kind: 'graph', edges: range(12, (at) => [at, (at + 2) % 12]) })],
    ['all pairs', fused({ kind: 'pairs' })],
    ['a matrix', fused({ kind: 'matrix', rows: sums })],
  ])('%s is optimal for the weights that it reports', async (_, given) => {
    const data = { X, y: loss === 'squared' ? y : labels };
    for (const extra of [{}, own]) {
      const options = { ...given, ...lambdasOf(given.penalty), loss, ...extra };
      const model = await fit(data.X, data.y, { ...options, adaptive: true });
      const { objective, violation } = judge(data, { ...options, ...reported(model) }, model);
      expect(model).toMatchObject({ converged: true, warnings: [] });
      expect(violation).toBeLessThan(1e-7);
      expect(model.objective / objective).toBeCloseTo(1, 9);
      expect(new Set(reported(model).coefficientWeights).size).toBeGreaterThan(2);
    }
  });

  it('the absolute fused lasso is a local minimum for the weights that it reports', async () => {
    const data = fromTruth(120, blocks([0, 8], [1, 5], [-1, 2], [1, 5], [0, 10]), { loss });
    const options = { loss, lambda1: 0.5, lambda2: 3 };
    const structure = { kind: 'chain', groups: blocks(['a', 15], ['b', 15]) };
    const model = await fit(data.X, data.y, {
      ...options,
      penalty: ABSOLUTE,
      structure,
      adaptive: true,
    });
    // With each column turned to its coefficient's sign, or to that which the loss favours, it is a fused lasso.
    const signs = pulls(data, model).map((pull, at) => Math.sign(model.coefficients[at] || pull));
    const turned = { ...data, X: data.X.map((row) => row.map((value, at) => value * signs[at])) };
    const edges = range(29, (at) => [at, at + 1]).filter(([at]) => at !== 14);
    const convex = { ...options, ...fused({ kind: 'graph', edges }), ...reported(model) };
    const magnitudes = { ...model, coefficients: model.coefficients.map(Math.abs) };
    expect(judge(turned, convex, magnitudes).violation).toBeLessThan(1e-7);
    expect(signs.slice(8, 20)).toEqual(blocks([1, 5], [-1, 2], [1, 5]));
  });
});

it('takes the Poisson loss', async () => {
  const counts = y.map((value) => Math.round(Math.exp(value / 4)));
  const model = await fit(X, counts, { loss: 'poisson', adaptive: true, lambda1: 0.5 });
  const pull = pulls({ X, y: counts }, model);
  const bounds = model.adaptive.coefficientWeights.map((weight) => 0.5 * weight);
  expect(model.df).toBeGreaterThan(2);
  model.coefficients.forEach((value, at) => {
    if (value === 0) expect(Math.abs(pull[at])).toBeLessThan(bounds[at]);
    else expect(pull[at]).toBeCloseTo(Math.sign(value) * bounds[at], 5);
  });
});

describe('the weights', () => {
  it("are the user's factors over the pilot's relative sizes", async () => {
    const coefficientWeights = range(12, (at) => at % 3);
    const fusionWeights = range(11, (at) => (at + 1) % 4);
    const options = { ...EACH[2], coefficientWeights, fusionWeights };
    const model = await fit(X, y, options);
    const { pilot } = model.adaptive;
    const expected = (terms, factors) => {
      const top = largest(terms.filter((_, at) => factors[at] > 0));
      return terms.map((term, at) => factors[at] / (Math.abs(term) / top + 0.02));
    };
    const differences = fusionRows(options, 12).map((row) => dot(row, pilot));
    const used = reported(model);
    expect(distance(used.coefficientWeights, expected(pilot, coefficientWeights))).toBeLessThan(
      1e-9,
    );
    expect(distance(used.fusionWeights, expected(differences, fusionWeights))).toBeLessThan(1e-9);
    expect(model.options).toMatchObject({ coefficientWeights, fusionWeights });
  });

  it.each(EACH)(
    'of $penalty ignore units, and count whole row weights as repeats',
    async (options) => {
      const weightsOf = async (...args) => (await fit(...args)).adaptive.coefficientWeights;
      const weights = range(50, (row) => 1 + (row % 2));
      const repeated = (rows) => rows.flatMap((row, at) => range(weights[at], () => row));
      const expected = await weightsOf(X, y, { ...options, weights });
      const scaled = [
        X.map((row) => row.map((value) => value / 64)),
        y.map((value) => 1024 * value),
      ];
      expect(distance(await weightsOf(...scaled, { ...options, weights }), expected)).toBeLessThan(
        1e-5,
      );
      expect(distance(await weightsOf(repeated(X), repeated(y), options), expected)).toBeLessThan(
        1e-5,
      );
    },
  );

  it('are the same on a grid and on its graph', async () => {
    const pairs = (step, keeps) =>
      range(12)
        .filter(keeps)
        .map((at) => [at, at + step]);
    const edges = [...pairs(1, (at) => at % 3 < 2), ...pairs(3, (at) => at < 9)];
    const on = (structure) => fit(X, y, { ...EACH[2], structure });
    const [grid, graph] = [
      await on({ kind: 'grid', shape: [4, 3] }),
      await on({ kind: 'graph', edges }),
    ];
    expect(grid.adaptive).toEqual(graph.adaptive);
  });

  it.each(EACH)('of $penalty are finite where there is nothing to learn', async (options) => {
    const flat = await fit(
      X,
      y.map(() => 2),
      options,
    );
    expect(flat).toMatchObject({ intercept: 2, df: 0, converged: true });
    expect(flat.adaptive.coefficientWeights).toEqual(range(12, () => 50));
    const single = await fit([[1], [2], [3], [4]], [2, 4, 6, 8], options);
    const slope = (10 - 0.5 / 1.02) / (options.penalty === 'elastic-net' ? 6 : 5);
    expect(single.coefficients[0]).toBeCloseTo(slope, 8);
    const free = await fit(X, y, { ...options, coefficientWeights: range(12, () => 0) });
    expect(free.adaptive.coefficientWeights).toEqual(range(12, () => 0));
  });
});

describe('the window', () => {
  const chain = (size) => Float64Array.from(range(size, (at) => Number(at < size - 1)));

  it('stops at the end of a group', () => {
    const means = runningMean(Float64Array.of(3, 0, 6, 9, 1), Float64Array.of(1, 1, 0, 1, 0), 3);
    expect([...means]).toEqual([1.5, 3, 3, 5, 5]);
  });

  it.each([1, 20, 100])('follows runs of %i columns, with holes', (length) => {
    const sizes = range(4000, (at) =>
      Number(at % 800 >= 300 && at % 800 < 300 + length && at % 7 > 0),
    );
    const window = chooseWindow(Float64Array.from(sizes), chain(4000));
    expect(window).toBeGreaterThanOrEqual(length / 4);
    expect(window).toBeLessThanOrEqual(Math.ceil(length / 2));
  });
});

describe.each(EACH)('a model of $penalty', (options) => {
  it('is saved, and is given again by its options or by its weights', async () => {
    const model = await fit(X, y, options);
    const loaded = loadModel(JSON.stringify(model));
    expect(loaded.toJSON()).toEqual(model.toJSON());
    expect(loaded.adaptive).toEqual(model.adaptive);
    expect(inspect(loaded)).toContain(`adaptive ${options.penalty}`);
    expect((await fit(X, y, loaded.options)).coefficients).toEqual(model.coefficients);
    const fixed = {
      ...options,
      adaptive: false,
      ...reported(model),
      initial: model.adaptive.pilot,
    };
    const plain = await fit(X, y, fixed);
    expect(distance(plain.coefficients, model.coefficients)).toBeLessThan(1e-8);
    expect(JSON.stringify(plain)).not.toContain('adaptive');
  });

  it('is the same on a path, and from a table', async () => {
    const model = await fit(X, y, options);
    const { models } = await fitPath(X, y, { ...options, lambda1: [5, 0.5] });
    expect(distance(models[1].coefficients, model.coefficients)).toBeLessThan(1e-8);
    const table = X.map((row, at) => ({
      ...Object.fromEntries(row.map((value, column) => [`x${column}`, value])),
      y: y[at],
    }));
    const named = await fit(table, { ...options, response: 'y', standardize: false });
    expect(distance(named.coefficients, model.coefficients)).toBeLessThan(1e-8);
  });
});

it("starts a path's grid where the weighted model is just empty", async () => {
  const { models } = await fitPath(X, y, { adaptive: true, gridSize: 2, gridRatio: 0.99 });
  expect(models.map(({ df }) => Math.sign(df))).toEqual([0, 1]);
});

it('refuses other penalties, a value that is no boolean, and a damaged file', async () => {
  for (const penalty of ['ridge', 'smooth-lasso', 'oscar', 'bar']) {
    await expect(fitPath(X, y, { penalty, adaptive: true })).rejects.toThrow(
      `adaptive does not apply to the ${penalty} penalty. It is for lasso, elastic-net, fused-lasso`,
    );
  }
  await expect(dawClusteredLasso(X, y, { adaptive: true })).rejects.toThrow('adaptive');
  await expect(fit(X, y, { lambda1: 1, adaptive: 'yes' })).rejects.toThrow(/^adaptive must be/);
  const saved = (await fit(X, y, EACH[0])).toJSON();
  expect(() => loadModel({ ...saved, adaptive: undefined })).toThrow('adaptive');
  const short = { ...saved.adaptive, pilot: [1] };
  expect(() => loadModel({ ...saved, adaptive: short })).toThrow('adaptive.pilot');
});

it('finds runs with flipped signs in wide data, where the plain absolute fused lasso is lost', async () => {
  const run = blocks([0, 100], [1, 6], [-1, 1], [1, 8], [-1, 1], [1, 4], [0, 80]);
  const truth = [...run, ...run, ...run].map((value) => 30 * value);
  const data = fromTruth(80, truth);
  const options = { penalty: ABSOLUTE, lambda1: 10, lambda2: 100 };
  const error = async (adaptive) =>
    distance((await fit(data.X, data.y, { ...options, adaptive })).coefficients, truth);
  expect(await error(true)).toBeLessThan(3);
  expect(await error(false)).toBeGreaterThan(15);
});
