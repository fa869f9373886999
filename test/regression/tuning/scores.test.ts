import { describe, expect, it } from 'vitest';
import { heap } from '../../../kernels/runtime/wasm/runtime.js';
import { crossValidate, fit, useBackend } from '../../../src/index.js';
import { chunkWorkers } from '../../../src/regression/tuning/chunks/threads.js';
import { mean, predictionsByHand, scoreError } from '../../support/held-out.js';
import { distance, range, simulate } from '../../support/regression.js';

const chain = { kind: 'chain', order: 2 };

describe('scores that stop at a duality gap', () => {
  const wide = simulate(70, 130, 21, 0.3);

  it.each([
    { penalty: 'lasso' },
    { penalty: 'lasso', gridRatio: 0.1 },
    { penalty: 'lasso', loss: 'logistic', coefficientWeights: range(130, (at) => at % 90) },
    { penalty: 'ridge', loss: 'logistic', standardize: true },
    { penalty: 'elastic-net', alpha: 0.3, intercept: false },
    { penalty: 'sparse-ridge-fusion', weights: range(70, (row) => row % 4) },
    { penalty: 'local-linearity', loss: 'logistic' },
    { penalty: 'fused-lasso', loss: 'logistic' },
    { penalty: 'fused-lasso', structure: { kind: 'grid', shape: [10, 13] } },
    { penalty: 'fused-lasso', structure: chain },
    { penalty: 'clustered-lasso', standardize: true },
    { penalty: 'oscar' },
  ])('are within 0.1% of exact, and the model is exact, for %j', async (options) => {
    const y = options.loss ? wide.labels : wide.y;
    const isSingle = ['lasso', 'ridge', 'elastic-net'].includes(options.penalty);
    const grid = { ...options, gridSize: isSingle ? 16 : 4, folds: 3 };
    const near = await crossValidate(wide.X, y, grid);
    const exact = await crossValidate(wide.X, y, { ...grid, tolerance: 1e-9 });
    expect(scoreError(near, exact)).toBeLessThan(1e-3);
    expect(scoreError(near, exact)).toBeGreaterThan(0);
    expect(near.model.optimality).toBeLessThanOrEqual(1e-9);
    expect(near.model.objective / exact.model.objective).toBeCloseTo(1, 9);
  });

  it('leave nearly equal columns to the exact solver', async () => {
    const { X: base, random } = simulate(300, 20, 22, 0);
    const lengths = base.map(() => random.uniform());
    const X = base.map((row, at) => [...row, 1e5 * row[0] + lengths[at], 1e5 * row[0]]);
    const y = lengths.map((length) => 10 * length + random.normal());
    const grid = { lambda1: range(25, (step) => 10 * 0.7 ** step), folds: 3 };
    const near = await crossValidate(X, y, grid);
    expect(near.scores[near.chosen].mean).toBeLessThan(1.5);
    expect(scoreError(near, await crossValidate(X, y, { ...grid, tolerance: 1e-9 }))).toBeLessThan(
      1e-3,
    );
  });
});

describe('a tall problem, whose rows are condensed', () => {
  const { X: plain, y } = simulate(900, 4, 23);
  // A constant column, two that add up to 1, and one with a large mean.
  const X = plain.map(([a, b, c, d], row) => [
    a,
    7,
    b > 0 ? 1 : 0,
    b > 0 ? 0 : 1,
    1e6 + c,
    d * row,
  ]);

  it.each([
    { penalty: 'lasso', lambda1: 20, standardize: true },
    { penalty: 'ridge', lambda2: 20, intercept: false },
    { penalty: 'fused-lasso', lambda1: 3, lambda2: 30 },
    { penalty: 'bar', lambda1: 20 },
  ])('scores and predicts as its own rows do, for %j', async (options) => {
    const result = await crossValidate(X, y, { ...options, folds: 3, predictions: true });
    const predictions = await predictionsByHand(X, y, result.folds, options);
    const error = mean(predictions.map((value, row) => (value - y[row]) ** 2));
    expect(result.scores[0].mean / error).toBeCloseTo(1, 6);
    expect(distance(result.predictions, predictions)).toBeLessThan(1e-5);
    expect(distance(result.model.predict(X), (await fit(X, y, options)).predict(X))).toBeLessThan(
      1e-7,
    );
  });
});

describe('chunks on threads', () => {
  const { X, y, labels } = simulate(60, 80, 24);

  /** Repeats a call until the workers have started and taken part in one. */
  async function withWorkers(call) {
    await useBackend('wasm', { threads: 3 });
    for (let tries = 0; tries < 40; tries++) {
      const before = chunkWorkers.delegated;
      const result = await call();
      if (chunkWorkers.delegated > before) return result;
    }
    throw new Error('No worker has run a chunk');
  }

  it.each([
    { penalty: 'lasso', gridSize: 100 },
    { penalty: 'oscar', lambda1: 1, loss: 'logistic' },
    { penalty: 'fused-lasso', lambda1: 1, structure: { kind: 'grid', shape: [8, 10] } },
    { penalty: 'fused-lasso', lambda1: 1, lambda2: [1, 5, 30], structure: chain },
    { penalty: 'fused-bar', gridSize: 2, gridRatio: 0.01 },
    { penalty: 'absolute-fused-lasso', gridSize: 2, gridRatio: 0.1 },
  ])('give the bits of one thread, for %j', async (options) => {
    const call = () => crossValidate(X, options.loss ? labels : y, { ...options, folds: 3 });
    const shared = await withWorkers(call);
    await useBackend('wasm', { threads: 1 });
    const alone = await call();
    expect(shared.scores).toEqual(alone.scores);
    expect(shared.model.coefficients).toEqual(alone.model.coefficients);
  });

  it('serve overlapping calls, and stop before an aborted one frees its X', async () => {
    const expected = await withWorkers(() =>
      crossValidate(X, y, { penalty: 'fused-lasso', folds: 2 }),
    );
    const before = heap().bytesInUse;
    const controller = new AbortController();
    const onProgress = ({ fraction }) => fraction > 0.2 && controller.abort();
    const [aborted, whole] = await Promise.allSettled([
      crossValidate(X, labels, { penalty: 'oscar', signal: controller.signal, onProgress }),
      crossValidate(X, y, { penalty: 'fused-lasso', folds: 2 }),
    ]);
    expect(aborted.reason.name).toBe('AbortError');
    expect(whole.value.scores).toEqual(expected.scores);
    expect(heap().bytesInUse).toBe(before);
  });
});
