import { describe, expect, it } from 'vitest';
import { crossValidate, fit, fitPath, loadModel } from '../../src/index.js';
import { drawProblem } from '../support/drawn-problems.js';
import { predictionsByHand, scoreError } from '../support/held-out.js';
import { judge } from '../support/optimality.js';
import { distance, range, simulate } from '../support/regression.js';

const square = [
  [1, 1],
  [1, -1],
  [-1, 1],
  [-1, -1],
];
const response = [2, 4, -4, -2];
const coefficientsOf = async (...given) => Array.from((await fit(...given)).coefficients);

const STRUCTURES = {
  'its own': () => undefined,
  grid: (size) => ({ kind: 'grid', shape: [2, size / 2] }),
  graph: (size) => ({ kind: 'graph', edges: range(size - 1, (at) => [at + 1, at >> 1]) }),
};
/** The edges of that grid, for the reference. */
const gridAsGraph = (size) => ({
  kind: 'graph',
  edges: range(size).flatMap((at) => [
    ...((at + 1) % (size / 2) ? [[at, at + 1]] : []),
    ...(at < size / 2 ? [[at, at + size / 2]] : []),
  ]),
});

describe('bounds', () => {
  it('clip the lasso of an orthogonal design', async () => {
    expect(await coefficientsOf(square, response, { lambda1: 2, lower: 0 })).toEqual([2.5, 0]);
    const model = await fit(square, response, { lambda1: 2, upper: [1, Infinity] });
    expect(Array.from(model.coefficients)).toEqual([1, -0.5]);
    expect(model.clusters).toHaveLength(2);
    expect(model.df).toBe(1);
  });

  it.each([
    ...['lasso', 'ridge', 'elastic-net', 'sparse-ridge-fusion'].map((name) => [name, 'its own']),
    ...['local-constancy', 'clustered-lasso'].map((name) => [name, 'its own']),
    ...Object.keys(STRUCTURES).map((kind) => ['fused-lasso', kind]),
  ])('meet the optimality conditions of %s on %s structure', async (penalty, kind) => {
    let held = 0;
    for (const seed of range(8, (at) => 100 * (penalty + kind).length + at)) {
      const { X, y, options, pick, random } = drawProblem(
        seed,
        ['squared', 'logistic', 'poisson'],
        penalty,
      );
      const size = X[0].length;
      const each = (side) => range(size, () => pick([0, null, side / 2, side * random.uniform()]));
      options.lower = pick([0, -0.2, undefined, each(-1)]);
      options.upper = pick([0.3, each(1), each(1)]);
      const structure = STRUCTURES[kind](size);
      const model = await fit(X, y, { ...options, structure });
      const listed = kind === 'grid' ? gridAsGraph(size) : structure;
      expect(model.converged).toBe(true);
      expect(judge({ X, y }, { ...options, structure: listed }, model).violation).toBeLessThan(
        1e-7,
      );
      held += Number(model.df < model.clusters.length);
    }
    expect(held).toBeGreaterThan(0);
  });

  it.each([
    [40, 10],
    [10, 40],
  ])(
    'give non-negative least squares at %i × %i, from a start outside them',
    async (rows, size) => {
      const { X, y } = simulate(rows, size, 3);
      const options = { penalty: 'lasso', lambda1: 0, lower: 0 };
      const model = await fit(X, y, { ...options, initial: range(size, () => -1) });
      expect(model.converged).toBe(true);
      expect(judge({ X, y }, options, model).violation).toBeLessThan(1e-7);
    },
  );

  it('give separable classes a minimum', async () => {
    const model = await fit([[-2], [-1], [1], [2]], [0, 0, 1, 1], {
      loss: 'logistic',
      lambda1: 0,
      upper: 3,
    });
    expect(model).toMatchObject({
      converged: true,
      warnings: [],
      coefficients: Float64Array.of(3),
    });
  });

  it('start a path where the first coefficient that may move does', async () => {
    const { lambda1, models } = await fitPath(square, response, { upper: 0, gridSize: 3 });
    expect(lambda1[0]).toBeCloseTo(4, 10);
    expect(models.map(({ coefficients }) => coefficients[0])).toEqual([0, 0, 0]);
    expect(models[1].coefficients[1]).toBeLessThan(0);
  });

  it('hold in the original units of each standardised fold', async () => {
    const { X, y } = simulate(30, 8, 4);
    const options = { penalty: 'fused-lasso', lambda1: 1, lambda2: 2, standardize: true, upper: 1 };
    const result = await crossValidate(X, y, { ...options, folds: 3, predictions: true });
    expect(Math.max(...result.model.coefficients)).toBe(1);
    expect(
      distance(result.predictions, await predictionsByHand(X, y, result.folds, options)),
    ).toBeLessThan(1e-7);
  });

  it.each([
    { penalty: 'lasso', gridSize: 16, lower: 0, loss: 'logistic' },
    { penalty: 'lasso', gridSize: 16, upper: 0.5, solver: 'fista' },
    { penalty: 'smooth-lasso', gridSize: 4, lower: 0, upper: 1 },
    { penalty: 'fused-lasso', gridSize: 4, lower: -0.5, upper: 1, standardize: true },
  ])('are scored within 0.1%, for %j', async (options) => {
    const { X, y, labels } = simulate(70, 120, 21, 0.3);
    const call = (more) =>
      crossValidate(X, options.loss ? labels : y, {
        ...options,
        folds: 2,
        gridRatio: 0.01,
        ...more,
      });
    const error = scoreError(await call(), await call({ tolerance: 1e-9, solver: 'auto' }));
    expect(error).toBeGreaterThan(0);
    expect(error).toBeLessThan(1e-3);
  });

  it('go by name in a table, and survive saving', async () => {
    const table = { a: [1, 1, -1, -1], b: [1, -1, 1, -1], y: response };
    const model = await fit(table, { response: 'y', lambda1: 2, lower: { B: -0.25 }, upper: 2 });
    expect(Array.from(model.coefficients)).toEqual([2, -0.25]);
    const saved = loadModel(JSON.stringify(model));
    expect(saved.toJSON()).toMatchObject({
      version: 1,
      options: { lower: [null, -0.25], upper: 2 },
    });
    expect(await coefficientsOf(square, response, saved.options)).toEqual([2, -0.25]);
  });

  it.each([
    [{ lower: 1 }, /lower must be a number, 0 or less/],
    [{ upper: [1, NaN] }, /upper\[1\] must be a number, 0 or more/],
    [{ lower: [0] }, /lower has 1 values, but needs 2/],
    [{ lower: '0' }, /lower must be a number, or one for each/],
    ...['oscar', 'absolute-fused-lasso', 'fused-bar'].map((penalty) => [
      { penalty, lambda2: 1, lower: 0 },
      new RegExp(`lower does not apply to the ${penalty}`),
    ]),
    [
      {
        penalty: 'generalized-lasso',
        lambda2: 1,
        upper: 1,
        structure: { kind: 'matrix', rows: [[1, 2]] },
      },
      /upper does not apply.*chain of order 1, a grid or a graph/,
    ],
  ])('are refused clearly: %j', async (options, message) => {
    await expect(fit(square, response, { lambda1: 1, ...options })).rejects.toThrow(message);
  });
});
