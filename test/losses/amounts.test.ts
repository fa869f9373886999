// The gamma, Tweedie and Huber losses.
import { describe, expect, it } from 'vitest';
import { crossValidate, fit } from '../../src/index.js';
import { distance, dot, range, simulate } from '../support/regression.js';

const line = [[0], [0], [1], [1]];

it.each([
  [[1, 0, 2, 3], { loss: 'gamma' }, 'y[1] is 0, but the gamma loss'],
  [[1, -1, 2, 3], { loss: 'tweedie' }, 'y[1] is -1, but the tweedie loss'],
  [[0, 0, 0, 0], { loss: 'tweedie' }, 'Every amount in y is 0'],
  [[0, 1, 2, 3], { loss: 'tweedie', power: 2 }, 'power must be above 1'],
  [[0, 1, 2, 3], { loss: 'huber', threshold: 0 }, 'threshold must be'],
  [[0, 1, 2, 3], { power: 1.5 }, 'power is for the tweedie loss'],
  [[0, 1.5, 1, 1], { loss: 'logistic' }, 'y[1] is 1.5'],
])('refuses %j with %j', (y, options, message) =>
  expect(fit(line, y, { lambda1: 1, ...options })).rejects.toThrow(message),
);

it('warns of a level whose amounts are all 0', async () => {
  const model = await fit(line, [0, 0, 1, 2], { loss: 'tweedie', lambda1: 0 });
  expect(model).toMatchObject({
    converged: false,
    warnings: [expect.stringContaining('only amounts of 0')],
  });
});

describe('the Huber loss', () => {
  const loss = 'huber';
  const { X, random } = simulate(200, 4);
  const truth = [20, 0, -10, 0];
  const y = X.map((row, at) => dot(row, truth) + random.normal() + (at % 20 ? 0 : 1e6));

  it("takes its threshold from the noise, not from y's spread or outliers, in any units", async () => {
    const model = await fit(X, y, { loss, lambda1: 0 });
    expect(model.options.threshold / 1.345).toBeCloseTo(1.05, 0.5);
    expect(distance(truth, model.coefficients)).toBeLessThan(0.3);
    const scaled = await crossValidate(
      X,
      y.map((value) => 1e-9 * value + 1),
      { loss, lambda1: 0 },
    );
    expect((1e9 * scaled.model.options.threshold) / model.options.threshold).toBeCloseTo(1, 4);
  });

  it('keeps that threshold on a wide X, whose fits can pass through half of the rows', async () => {
    const wide = simulate(40, 200, 1, 0).X;
    const noise = wide.map(() => random.normal());
    const weights = wide.map((_, row) => 1 + (row % 3));
    const { options } = await fit(wide, noise, { loss, lambda1: 1e3, weights });
    expect(options.threshold / 1.345).toBeCloseTo(1, 0);
  });

  it('passes through as many rows as it has parameters, as its threshold vanishes', async () => {
    const model = await fit(X, y, { loss, lambda1: 0, threshold: 1e-6 });
    const predictions = model.predict(X);
    expect(model.converged).toBe(true);
    expect(range(200).filter((row) => Math.abs(y[row] - predictions[row]) <= 1e-6)).toHaveLength(5);
  });
});
