import { expect, it } from 'vitest';
import { crossValidate, fit } from '../../src/index.js';
import recorded from '../fixtures/peers/losses.json';
import { distance } from '../support/regression.js';

const { X, weights, cases } = recorded;

it.each(Object.entries(cases))("gives R's fit: %s", async (_, { y, options, ...expected }) => {
  const model = await fit(X, y, { ...options, weights });
  expect(model.converged).toBe(true);
  expect(distance(expected.coefficients, model.coefficients)).toBeLessThan(1e-7);
  expect(distance(expected.intercepts ?? [0], model.intercepts ?? [model.intercept])).toBeLessThan(
    1e-7,
  );
  const validation = { X, y, weights, offset: options.offset };
  const scoreBy = async (measure) =>
    (await crossValidate(X, y, { ...options, weights, validation, measure })).scores[0].mean;
  if (expected.deviance) {
    const total = weights.reduce((sum, weight) => sum + weight);
    expect(total * (await scoreBy('deviance'))).toBeCloseTo(expected.deviance, 7);
  }
  if (!expected.curve) return;
  expect(model.objective).toBeCloseTo(expected.objective, 7);
  expect(1 - (await scoreBy('concordance'))).toBeCloseTo(expected.discordance, 9);
  const { times, hazards } = expected.curve;
  const curve = model.survival([[0, 0, 0, 0]], times, { strata: 'b' });
  expect(
    distance(
      curve,
      hazards.map((hazard) => Math.exp(-hazard)),
    ),
  ).toBeLessThan(1e-7);
});

it('fits shares of ten trials', async () => {
  const options = { loss: 'logistic', lambda1: 0, weights: [10, 10, 10, 10] };
  const model = await fit([[0], [1], [2], [3]], [0.1, 0.3, 0.6, 0.9], options);
  expect(distance([model.intercept, ...model.coefficients], [-2.29422, 1.42373])).toBeLessThan(
    1e-5,
  );
});
