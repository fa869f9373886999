import { describe, expect, it } from 'vitest';
import { crossValidate, fit, fitPath } from '../../src/index.js';
import { chooseScore } from '../../src/regression/tuning/choose.js';

const X = [[1], [2], [3], [4]];
const y = [2, 4, 6, 8];
const lambdaMax = async (...given) => (await fitPath(...given)).lambda1[0];

describe('problems small enough to solve by hand', () => {
  it('fits one column alone', async () => {
    const model = await fit(X, y, { penalty: 'lasso', lambda1: 2 });
    expect(model.coefficients[0]).toBeCloseTo(1.6, 10);
    expect(model.intercept).toBeCloseTo(1, 10);
    expect(model.objective).toBeCloseTo(3.6, 10);
  });

  it('starts the grid where the model is just empty, whatever the mean of y', async () => {
    expect(await lambdaMax(X, y)).toBeCloseTo(10, 12);
    expect(
      await lambdaMax(
        X,
        y.map((value) => value + 100),
      ),
    ).toBeCloseTo(10, 12);
    expect(await lambdaMax(X, [1, 3, 2, 6], { weights: [2, 1, 0, 1] })).toBeCloseTo(10, 12);
    expect(await lambdaMax(X, y, { intercept: false })).toBeCloseTo(60, 12);
  });

  it.each(['lasso', 'fused-lasso', 'oscar', 'smooth-lasso'])(
    'takes y all zero quietly, for %s',
    async (penalty) => {
      const zeros = [0, 0, 0, 0];
      const model = await fit(X, zeros, {
        penalty,
        lambda1: 2,
        lambda2: penalty === 'lasso' ? 0 : 1,
      });
      const path = await fitPath(X, zeros, { penalty });
      const tuned = await crossValidate(X, zeros, { penalty });
      for (const result of [model, path, tuned])
        expect(result).toMatchObject({ converged: true, warnings: [] });
      expect([...model.coefficients, model.intercept]).toEqual([0, 0]);
    },
  );

  it('leaves a coefficient of weight 0 unpenalised', async () => {
    const signs = [
      [1, 1],
      [1, -1],
      [-1, 1],
      [-1, -1],
    ];
    const options = { coefficientWeights: [0, 1] };
    const { coefficients } = await fit(signs, [4, 2, -2, -4], { ...options, lambda1: 2 });
    expect(coefficients[0]).toBeCloseTo(3, 10);
    expect(coefficients[1]).toBeCloseTo(0.5, 10);
    expect(await lambdaMax(signs, [4, 2, -2, -4], options)).toBeCloseTo(4, 10);
  });

  it('gives exact zeros and ties at the very lambda where they form', async () => {
    const identity = [
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
    ];
    for (const penalty of ['fused-lasso', 'clustered-lasso']) {
      const lambda2 = penalty === 'fused-lasso' ? 0.3 : 0.15;
      const { coefficients } = await fit(identity, [0.1, 0.4, 9], {
        penalty,
        intercept: false,
        lambda1: 0.1,
        lambda2,
      });
      expect(coefficients[0]).toBe(coefficients[1]);
    }
    const { coefficients } = await fit(identity, [0.1, 0.7, 9], {
      penalty: 'fused-lasso',
      intercept: false,
      lambda1: 0.3,
      lambda2: 0.2,
    });
    expect(coefficients[0]).toBe(0);
  });

  it('chooses by the smallest error, or by one standard error', () => {
    const scores = [5, 3.4, 3, 3.45].map((mean, step) => ({
      lambda1: 2 ** -step,
      lambda2: 0,
      mean,
      standardError: 0.5,
    }));
    expect(scores[chooseScore(scores, 'min')].lambda1).toBe(0.25);
    expect(scores[chooseScore(scores, '1se')].lambda1).toBe(0.5);
  });
});
