import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { solve } from '../../../src/core/run.js';
import { crossValidate, fit, fitPath, useBackend } from '../../../src/index.js';
import { readJob } from '../../../src/regression/input/job.js';
import { loadRegression } from '../../../src/regression/regression.js';
import { DescentSolver } from '../../../src/solvers/regression/descent/index.js';
import { PreciseDescent } from '../../../src/solvers/regression/newton/precise-descent.js';
import { scoreError } from '../../support/held-out.js';
import { distance, largest, range, simulate } from '../../support/regression.js';

/** A fit that is only to be scored. */
async function scored(X, y, { lambda1, lambda2 = 0, ...options }) {
  const job = await readJob('fit', X, y, options, []);
  return solve({}, async (run, scope) => {
    const { estimator, problem, context } = await loadRegression(job, run, scope);
    return estimator.createSolver(problem, { ...context, gap: 1e-4 }).solve({ lambda1, lambda2 });
  });
}

/** How many steps it takes, and how far from exact it ends. */
async function scoredFit(X, y, options) {
  const near = await scored(X, y, options);
  const { coefficients } = await fit(X, y, options);
  const error = distance(near.coefficients, coefficients) / largest(coefficients);
  return { converged: near.converged, steps: near.iterations, error };
}

describe('stiff squared differences beside a lasso', () => {
  const { X, y, labels } = simulate(60, 150, 41, 0.1);
  const penalty = 'sparse-ridge-fusion';

  it.each([
    ['on a chain', { penalty, lambda1: 40, lambda2: 1e6 }],
    ['under the logistic loss', { penalty, lambda1: 1, lambda2: 1e4, loss: 'logistic' }],
    [
      'on a grid with unpenalised columns',
      {
        ...{ penalty: 'smooth-lasso', lambda1: 40, lambda2: 1e4 },
        structure: { kind: 'grid', shape: [10, 15] },
        coefficientWeights: range(150, (at) => at % 3),
      },
    ],
  ])('need no exact solver for a score, %s', async (_, options) => {
    const { converged, steps, error } = await scoredFit(X, options.loss ? labels : y, options);
    expect(converged).toBe(true);
    // The exact solver would take over after a hundred.
    expect(steps).toBeLessThan(100);
    expect(error).toBeLessThan(1e-3);
  });
});

describe.each(['squared', 'logistic'])(
  'a problem that is large enough for float32, under the %s loss',
  (loss) => {
    const simulated = simulate(150, 160, 42, 0.1);
    const { X } = simulated;
    const [y, unit] = loss === 'squared' ? [simulated.y, 10] : [simulated.labels, 1];
    const secondOrder = { penalty: 'fused-lasso', structure: { kind: 'chain', order: 2 }, loss };

    it('is scored at order 2 by a single interior-point solve', async () => {
      const lambdas = { lambda1: unit, lambda2: 10 * unit };
      const { converged, steps, error } = await scoredFit(X, y, { ...secondOrder, ...lambdas });
      expect(converged).toBe(true);
      expect(steps).toBeLessThan(25);
      expect(error).toBeLessThan(1e-3);
    });

    it.each([
      ['lambda1', { lambda2: unit }],
      ['lambda1', { lambda2: unit, coefficientWeights: range(160, (at) => Number(at > 2)) }],
      ['lambda2', { lambda1: 0 }],
    ])(
      'has a path of %s at order 2 that starts just where its terms vanish',
      async (name, fixed) => {
        const { coefficientWeights = range(160, () => 1) } = fixed;
        const largestTerm = ({ coefficients: b }) =>
          largest(
            name === 'lambda1'
              ? range(160, (at) => coefficientWeights[at] * b[at])
              : range(158, (at) => b[at] - 2 * b[at + 1] + b[at + 2]),
          );
        const { models } = await fitPath(X, y, {
          ...secondOrder,
          ...fixed,
          gridSize: 2,
          gridRatio: 0.999,
        });
        expect(largestTerm(models[0])).toBeLessThan(1e-13);
        expect(largestTerm(models[1])).toBeGreaterThan(1e-9);
      },
    );

    it('is scored by the limit of fused BAR that float64 reaches', async () => {
      const lambdas = { lambda1: 0.05 * unit ** 2, lambda2: 0.1 * unit ** 2 };
      const { converged, error } = await scoredFit(X, y, {
        penalty: 'fused-bar',
        loss,
        ...lambdas,
      });
      expect(converged).toBe(true);
      expect(error).toBeLessThan(1e-4);
    });
  },
);

describe('a lasso term that empties the model by itself', () => {
  it('leaves no interior-point step to take', async () => {
    const { X, y } = simulate(150, 160, 42, 0.1);
    const { models } = await fitPath(X, y, { gridSize: 1 });
    const options = {
      penalty: 'fused-lasso',
      structure: { kind: 'chain', order: 2 },
      lambda2: 1e-3,
    };
    const at = (factor) => scoredFit(X, y, { ...options, lambda1: factor * models[0].lambda1 });
    expect((await at(1.01)).steps).toBe(0);
    expect((await at(0.9)).error).toBeLessThan(1e-3);
  });
});

describe('a term of BAR that creeps for thousands of steps before it vanishes', () => {
  it('is gone from a score too', async () => {
    // The limit solves 2β² − 4β + λ = 0, which has no root just above λ = 2.
    const { coefficients } = await scored([[1], [-1]], [2, -2], {
      penalty: 'bar',
      lambda1: 2.00001,
    });
    expect([...coefficients]).toEqual([0]);
  });
});

describe('a fine path over thousands of columns, most of which go unread', () => {
  it('is scored within 0.1%', async () => {
    const { X, y } = simulate(30, 2000, 43, 0);
    const grid = { gridSize: 45, gridRatio: 0.05, folds: 3, weights: range(30, (row) => row % 3) };
    const near = await crossValidate(X, y, grid);
    const exact = await crossValidate(X, y, { ...grid, tolerance: 1e-9 });
    expect(scoreError(near, exact)).toBeLessThan(1e-3);
    expect(near.scores.map(({ nonZero }) => nonZero)).toEqual(
      exact.scores.map(({ nonZero }) => nonZero),
    );
  });
});

describe('columns with a strong common factor', () => {
  const { X, y } = simulate(100, 120, 44, 0.9);

  it.each([
    { penalty: 'lasso', lambda1: 30 },
    { penalty: 'fused-lasso', lambda1: 3, lambda2: 10 },
    { penalty: 'fused-lasso', lambda1: 3, lambda2: 10, upper: 1.5 },
  ])('need no exact solver for a score of %j', async (options) => {
    const { converged, steps, error } = await scoredFit(X, y, options);
    expect(converged).toBe(true);
    expect(steps).toBeLessThan(100);
    expect(error).toBeLessThan(2e-3);
  });
});

describe('columns like spectra', () => {
  const { X: mixtures, y, labels, random } = simulate(20, 3, 45, 0);
  const spectrum = ([a, b, c], at) =>
    2 + a * Math.sin(at / 30) + b * Math.cos(at / 11) + (c * at) / 150;
  const X = mixtures.map((row) => range(150, (at) => spectrum(row, at) + 0.01 * random.normal()));

  it('have a tiny lasso term beside squared differences proven without 32 digits', async () => {
    const precise = vi.spyOn(PreciseDescent.prototype, 'measure');
    for (const lambda1 of [1.3e-5, 7.8e-6]) {
      const model = await fit(X, y, { penalty: 'smooth-lasso', lambda1, lambda2: 1 });
      expect(model.converged).toBe(true);
    }
    expect(precise).not.toHaveBeenCalled();
  });

  it.each([
    ['squared', y],
    ['logistic', labels],
  ])('are scored without first-order steps once those were slow: %s', async (loss, response) => {
    // A spy sees no worker.
    await useBackend('wasm', { threads: 1 });
    onTestFinished(() => useBackend('wasm'));
    const descents = vi.spyOn(DescentSolver.prototype, 'solve');
    onTestFinished(() => descents.mockRestore());
    const options = { penalty: 'elastic-net', alpha: 0.9, loss };
    const near = await crossValidate(X, response, options);
    const fits = 6 * near.scores.length;
    expect(descents.mock.calls.length).toBeGreaterThan(0);
    expect(descents.mock.calls.length).toBeLessThan(0.75 * fits);
    const lambda = near.scores.map((score) => score.lambda);
    const exact = await crossValidate(X, response, { ...options, lambda, tolerance: 1e-9 });
    expect(scoreError(near, exact)).toBeLessThan(1e-3);
  });
});
