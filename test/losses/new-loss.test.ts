import { inspect } from 'node:util';
import { afterAll, expect, it } from 'vitest';
import { crossValidate, fit, loadModel } from '../../src/index.js';
import { LOSSES } from '../../src/losses/index.js';
import { describeOnBackends } from '../support/backends.js';
import { binomial, TRIALS } from '../support/binomial-loss.js';
import { distance, range, simulate, sum } from '../support/regression.js';
import { unfinished } from '../support/first-order.js';

Object.assign(LOSSES, { binomial });
afterAll(() => delete LOSSES.binomial);
const loss = 'binomial';

const { X, y: scores, random } = simulate(40, 8);
const outcomes = scores.map((score) =>
  range(TRIALS, () => Number(score + 3 * random.normal() > 3)),
);
const counts = outcomes.map(sum);
/** The same likelihood under the logistic loss, with a row for each trial. */
const fitTrials = (options) =>
  fit(
    X.flatMap((row) => range(TRIALS, () => row)),
    outcomes.flat(),
    { ...options, loss: 'logistic' },
  );

describeOnBackends('a loss defined in one place', () => {
  it.each([
    { penalty: 'lasso', lambda1: 2 },
    { penalty: 'fused-lasso', lambda1: 1, lambda2: 3 },
    { penalty: 'fused-lasso', lambda1: 1, lambda2: 3, structure: { kind: 'chain', order: 2 } },
    { penalty: 'local-constancy', lambda1: 1, lambda2: 3 },
    { penalty: 'absolute-fused-lasso', lambda1: 1, lambda2: 1 },
    { penalty: 'bar', lambda1: 2, initial: range(8, () => 1) },
  ])('fits as its trials do one by one: $penalty', async (options) => {
    const [model, expected] = [
      await fit(X, counts, { ...options, loss }),
      await fitTrials(options),
    ];
    expect(model.converged).toBe(true);
    expect(distance(model.coefficients, expected.coefficients)).toBeLessThan(1e-6);
    const successes = expected.predict(X).map((chance) => TRIALS * chance);
    expect(distance(loadModel(JSON.stringify(model)).predict(X), successes)).toBeLessThan(1e-6);
  });

  it('leads the tensor iteration to that fit, with no finisher', async () => {
    const options = { penalty: 'lasso', lambda1: 2, lambda2: 0 };
    const reached = await unfinished(X, counts, { ...options, loss, solver: 'fista' });
    expect(distance(reached, (await fitTrials(options)).coefficients)).toBeLessThan(1e-3);
  });

  it('starts its grid at the largest gradient, and names its error', async () => {
    const tuned = await crossValidate(X, counts, { loss, gridSize: 5 });
    const mean = sum(counts) / counts.length;
    const gradient = range(8, (at) => sum(X.map((row, index) => row[at] * (counts[index] - mean))));
    expect(tuned.scores[0].lambda1).toBeCloseTo(Math.max(...gradient.map(Math.abs)), 8);
    expect(inspect(tuned)).toContain('binomial deviance');
  });

  it('makes its own checks', async () => {
    const line = [[0], [1], [2], [3]];
    const attempt = (y) => fit(line, y, { loss, lambda1: 0 });
    await expect(attempt([0, 1, 2, 4])).rejects.toThrow('y is no count.');
    await expect(attempt([3, 3, 3, 3])).rejects.toThrow('Every trial in y ends alike.');
    expect((await attempt([0, 0, 3, 3])).warnings).toEqual(['The trials are separable.']);
    expect((await attempt([0, 1, 2, 3])).converged).toBe(true);
  });
});
