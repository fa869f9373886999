import { describe, expect, it } from 'vitest';
import { crossValidate, fit, fitPath, useBackend } from '../../src/index.js';
import { PENALTY_NAMES } from '../../src/regression/input/penalty-table.js';
import { chunkWorkers } from '../../src/regression/tuning/chunks/threads.js';
import { responseFor, someLosses } from '../support/any-loss.js';
import { awkwardProblem, PROXIMAL_PENALTIES } from '../support/awkward-problems.js';
import { judge } from '../support/optimality.js';
import { distance, range } from '../support/regression.js';
import { compress, sparseCounts, strengthsOf } from '../support/sparse.js';

async function expectSameFit(X, y, options) {
  const [sparse, dense] = [await fit(compress(X), y, options), await fit(X, y, options)];
  expect([sparse.converged, dense.converged]).toEqual([true, true]);
  expect(sparse.objective / dense.objective).toBeCloseTo(1, 9);
  expect(distance(sparse.predict(compress(X)), dense.predict(X))).toBeLessThan(1e-6);
  return [sparse, dense];
}

describe('a sparse X', () => {
  it.each([...PROXIMAL_PENALTIES, 'group-lasso'])(
    'meets the optimality conditions of %s',
    async (penalty) => {
      for (const seed of range(12)) {
        const { X: full, y, options } = awkwardProblem(penalty, seed);
        const X = full.map((row, i) => row.map((value, j) => ((i + j) % 3 < j % 3 ? 0 : value)));
        const model = await fit(compress(X), y, options);
        expect(model.converged, `seed ${seed}`).toBe(true);
        expect(judge({ X, y }, options, model).violation, `seed ${seed}`).toBeLessThan(1e-6);
      }
    },
  );

  it.each(PENALTY_NAMES)('gives the dense fit of %s, under several losses', async (penalty) => {
    const { X, labels } = sparseCounts(60, 12, 0.25);
    const weights = range(60, (row) => row % 4);
    for (const loss of someLosses(PENALTY_NAMES.indexOf(penalty))) {
      const options = {
        penalty,
        loss,
        weights,
        standardize: true,
        ...strengthsOf(penalty, 0.5, 12),
      };
      const [sparse, dense] = await expectSameFit(X, responseFor(loss, labels), options);
      expect(dense.df).toBeGreaterThan(0);
      expect(sparse.df).toBeCloseTo(dense.df, 6);
    }
  });

  // Faces of over 128 clusters are solved by iteration, and those wider than X is tall through its rows.
  it.each([
    ['ridge', 'squared', 60, 300],
    ['ridge', 'logistic', 130, 200],
    ['local-linearity', 'squared', 150, 300],
    ['elastic-net', 'squared', 140, 400],
    ['lasso', 'logistic', 400, 300],
    ['fused-lasso', 'squared', 300, 200],
    ['smooth-lasso', 'logistic', 200, 300],
  ])('gives the dense fit on a large face: %s, %s', async (penalty, loss, rows, columns) => {
    const { X, y, labels } = sparseCounts(rows, columns, 0.04);
    const strengths = penalty === 'elastic-net' ? { lambda1: 0.05, lambda2: 20 } : {};
    const options = { penalty, loss, ...strengthsOf(penalty, 0.2), ...strengths };
    const [sparse, dense] = await expectSameFit(X, loss === 'squared' ? y : labels, options);
    expect(dense.clusters.length).toBeGreaterThan(128);
    expect(sparse.df).toBeCloseTo(dense.df, 4);
  });

  it('takes few steps where a few columns hold most of the entries, as words do', async () => {
    const { y, random } = sparseCounts(400, 1, 1);
    const X = range(400, () => range(500, () => 0));
    for (const row of X) range(150, () => row[Math.floor(500 ** (random.uniform() ** 2)) - 1]++);
    const [sparse, dense] = await expectSameFit(X, y, {
      penalty: 'fused-lasso',
      lambda1: 1,
      lambda2: 0.3,
    });
    expect(dense.clusters.length).toBeGreaterThan(128);
    expect(sparse.iterations).toBeLessThan(1.5 * dense.iterations);
  });

  it('estimates the degrees of freedom of a face too large to factor', async () => {
    // Without an intercept, each column of the identity has 1/(1 + λ₂) of them.
    const size = 1200;
    const [indptr, data] = [range(size + 1), range(size, () => 1)];
    const X = { indptr, indices: range(size), data, rows: size, columns: size };
    const model = await fit(X, range(size), { penalty: 'ridge', lambda2: 3, intercept: false });
    expect(model.df).toBeCloseTo(size / 4, 3);
  });

  it('keeps the digits of a column with a large mean', async () => {
    const { X: counts, y } = sparseCounts(50, 6, 0.3);
    const shifted = counts.map((row) => [1.7e12 + row[0], ...row.slice(1)]);
    const options = { lambda1: 1, standardize: true };
    const [model, plain] = [
      await fit(compress(shifted), y, options),
      await fit(counts, y, options),
    ];
    expect(plain.coefficients[0]).not.toBe(0);
    expect(distance(model.coefficients, plain.coefficients)).toBeLessThan(1e-6);
  });

  it('gives the dense path', async () => {
    const { X, y } = sparseCounts(80, 40, 0.15);
    const options = { standardize: true, gridSize: 30 };
    const [sparse, dense] = [await fitPath(compress(X), y, options), await fitPath(X, y, options)];
    expect(distance(sparse.lambda1, dense.lambda1)).toBeLessThan(1e-9);
    sparse.models.forEach(({ coefficients }, at) =>
      expect(distance(coefficients, dense.models[at].coefficients)).toBeLessThan(1e-7),
    );
  });

  it.each([
    ['lasso', 'squared'],
    ['lasso', 'logistic'],
    ['fused-lasso', 'squared'],
    ['ridge', 'logistic'],
  ])('gives the dense cross-validation: %s, %s', async (penalty, loss) => {
    const { X, labels } = sparseCounts(120, 220, 0.1);
    const weights = range(120, (row) => 1 + (row % 3));
    const grid = { gridSize: penalty === 'fused-lasso' ? [3, 2] : 5, gridRatio: 0.03 };
    const options = { penalty, loss, weights, standardize: true, folds: 3, predictions: true };
    const tune = (matrix) => crossValidate(matrix, labels, { ...options, ...grid });
    const [sparse, dense] = [await tune(compress(X)), await tune(X)];
    expect([sparse.converged, sparse.chosen]).toEqual([true, dense.chosen]);
    // Each score is within 0.1% of exact.
    const ratios = sparse.scores.map(({ mean }, at) => mean / dense.scores[at].mean - 1);
    expect(Math.max(...ratios.map(Math.abs))).toBeLessThan(2e-3);
    expect(distance(sparse.predictions, dense.predictions)).toBeLessThan(1e-6);
  });

  it('gives the bits of one thread when workers take part', async () => {
    const { X, y } = sparseCounts(100, 300, 0.1);
    const tune = () =>
      crossValidate(compress(X), y, { standardize: true, gridSize: 8, gridRatio: 0.1 });
    await useBackend('wasm', { threads: 3 });
    const before = chunkWorkers.delegated;
    let shared;
    // The first calls may end before the workers have started.
    for (let tries = 0; tries < 200 && chunkWorkers.delegated === before; tries++)
      shared = await tune();
    expect(chunkWorkers.delegated).toBeGreaterThan(before);
    await useBackend('wasm', { threads: 1 });
    expect((await tune()).scores).toEqual(shared.scores);
  });

  it('may be the validation rows of a dense one, and the reverse', async () => {
    const [{ X, y }, held] = [sparseCounts(50, 10, 0.3), sparseCounts(30, 10, 0.3, 2)];
    const means = async (matrix, heldX) => {
      const validation = { X: heldX, y: held.y };
      const options = { lambda1: [9, 3, 1], standardize: true, validation };
      return (await crossValidate(matrix, y, options)).scores.map(({ mean }) => mean);
    };
    const expected = await means(X, held.X);
    expect(distance(await means(compress(X), held.X), expected)).toBeLessThan(1e-9);
    expect(distance(await means(X, compress(held.X)), expected)).toBeLessThan(1e-9);
  });
});
