import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { crossValidate, fit, fitPath } from '../../../src/index.js';
import { Extrapolation } from '../../../src/solvers/regression/annealing/extrapolate.js';
import { TensorLoss } from '../../../src/solvers/regression/first-order/tensor-loss.js';
import { distance, largest, range, simulate } from '../../support/regression.js';
import { unfinished } from '../../support/first-order.js';

const { X, y, labels, random } = simulate(30, 8, 3, 0.3);
const uneven = (count) => range(count, (at) => at % 3);
const general = (structure) => ({ penalty: 'generalized-lasso', structure });

describe('annealing', () => {
  it.each([
    ['a chain', { penalty: 'fused-lasso' }],
    ['a chain without sparsity', { penalty: 'fused-lasso', lambda1: 0 }],
    ['all pairs', { penalty: 'clustered-lasso' }],
    [
      'weighted pairs',
      { penalty: 'clustered-lasso', fusionWeights: uneven(28), coefficientWeights: uneven(8) },
    ],
    ['a dense matrix', general({ kind: 'matrix', rows: range(11, () => range(8, random.normal)) })],
    ['the logistic loss', { penalty: 'fused-lasso', loss: 'logistic', lambda1: 0.5, lambda2: 1 }],
  ])('comes nearer the optimum the slower it cools, for %s', async (_, given) => {
    const options = { lambda1: 4, lambda2: 2, ...given };
    const response = options.loss ? labels : y;
    const { coefficients } = await fit(X, response, options);
    const errorAfter = async (maxIterations) => {
      const reached = await unfinished(X, response, {
        ...options,
        solver: 'annealing',
        maxIterations,
      });
      return distance(reached, coefficients) / largest(coefficients);
    };
    const [hasty, patient] = [await errorAfter(100), await errorAfter(8000)];
    expect(patient).toBeLessThan(Math.min(hasty / 5, 2e-3));
  });

  it('comes near each model of a path and a grid, which the host then makes exact', async () => {
    const options = { penalty: 'horses', lambda: [8, 6, 4], alpha: 0.5 };
    const annealed = { ...options, solver: 'annealing', maxIterations: 1000 };
    const read = vi.spyOn(TensorLoss.prototype, 'read');
    onTestFinished(() => read.mockRestore());
    const { models } = await fitPath(X, y, options);
    const expectNearEachModel = () => {
      const reached = read.mock.settledResults.flatMap(({ value }) => value);
      for (const { coefficients } of models) {
        const distances = reached.map((own) => distance(own.coefficients, coefficients));
        expect(Math.min(...distances)).toBeLessThan(0.02 * largest(coefficients));
      }
      read.mockClear();
    };
    const flat = (own) => own.flatMap((model) => [...model.coefficients]);
    expect(distance(flat((await fitPath(X, y, annealed)).models), flat(models))).toBeLessThan(1e-8);
    expectNearEachModel();
    const tuned = [await crossValidate(X, y, options), await crossValidate(X, y, annealed)];
    expect(distance(...tuned.map(({ scores }) => scores.map(({ mean }) => mean)))).toBeLessThan(
      1e-7,
    );
    expectNearEachModel();
  });

  it('starts on the line through the last two solutions', () => {
    const extrapolation = new Extrapolation();
    const startAt = (lambda1, previous) => {
      const warmStart = previous && { coefficients: Float64Array.from(previous), intercept: 0 };
      const [fit] = extrapolation.improve([
        { problem: 0, lambdas: { lambda1, lambda2: 1 }, warmStart },
      ]);
      return fit.warmStart && [...fit.warmStart.coefficients];
    };
    expect(startAt(8)).toBeUndefined();
    expect(startAt(4, [1, 0])).toEqual([1, 0]);
    expect(startAt(2, [3, -1])).toEqual([4, -1.5]);
  });

  it('refuses a problem whose pairs it could not hold', async () => {
    const wide = simulate(2, 9000);
    const options = { penalty: 'clustered-lasso', lambda1: 1, lambda2: 1, solver: 'annealing' };
    await expect(fit(wide.X, wide.y, options)).rejects.toMatchObject({ code: 'TOO_LARGE' });
  });
});
