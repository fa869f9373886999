// Every loss with every way of solving a penalty, against optimality conditions.
import { describe, expect, it } from 'vitest';
import { crossValidate, fit, fitPath } from '../../../src/index.js';
import { LOSS_CASES, lossProblem, penaltyCases, violationOf } from '../../support/any-loss.js';
import { range, simulate, sum } from '../../support/regression.js';

const CASES = Object.entries(penaltyCases(6)).map(([name, own]) => [
  name,
  { penalty: name, ...own },
]);

describe.each([
  ...Object.keys(LOSS_CASES).map((loss) => [loss, false]),
  ['multinomial', true],
  ['responses', true],
])('%s, grouped: %s', (loss, grouped) => {
  it('is at its minimum under every penalty, and a little away is not', async () => {
    for (const [seed, [name, penalty]] of CASES.entries()) {
      const problem = lossProblem(loss, 25, 6, seed);
      const options = { ...problem.options, ...penalty, grouped };
      const fitting = fit(problem.X, problem.y, options);
      if (grouped && name === 'second differences') {
        await expect(fitting).rejects.toThrow('grouped does not apply');
        continue;
      }
      const model = await fitting;
      expect(model.converged, name).toBe(true);
      expect(violationOf(problem, options, model), name).toBeLessThan(1e-6);
    }
    const { X, y, options } = lossProblem(loss, 25, 6, 0);
    const lasso = { ...options, penalty: 'lasso', grouped, lambda1: 1 };
    const near = await fit(X, y, { ...lasso, lambda1: 1.001 });
    expect(violationOf({ X, y }, lasso, near)).toBeGreaterThan(1e-5);
  });
});

it.each(['multinomial', 'responses'])(
  'holds a grouped fusion of %s within bounds',
  async (loss) => {
    const problem = lossProblem(loss, 25, 6, 1);
    const penalty = { penalty: 'fused-lasso', lambda1: 2, lambda2: 1, grouped: true };
    const options = { ...problem.options, ...penalty, lower: -0.1, upper: 0.2 };
    const model = await fit(problem.X, problem.y, options);
    expect(Math.max(...model.coefficients)).toBe(0.2);
    expect(violationOf(problem, options, model)).toBeLessThan(1e-6);
  },
);

it.each([false, true])(
  'scores responses on columns with a common factor within 0.1%%, grouped: %s',
  async (grouped) => {
    const { X, y, random } = simulate(60, 70, 1, 0.7);
    const responses = y.map((value, row) => [value, X[row][0] - value / 2, random.normal()]);
    const [training, held] = [(rows) => rows.slice(0, 40), (rows) => rows.slice(40)];
    const given = [training(X), training(responses)];
    const validation = { X: held(X), y: held(responses) };
    const { scores } = await crossValidate(...given, {
      grouped,
      validation,
    });
    const ratios = [];
    for (const { lambda1, mean } of [2, 5, 8].map((at) => scores[at])) {
      const predictions = (await fit(...given, { grouped, lambda1 })).predict(validation.X);
      ratios.push(
        mean / sum(validation.y.flat().map((value, at) => (value - predictions[at]) ** 2 / 20)),
      );
    }
    expect(ratios).toEqual(range(3, () => expect.closeTo(1, 3)));
  },
);

it('converges where a grouped OSCAR ties coefficients of opposite signs', async () => {
  const { X, y } = lossProblem('responses', 20, 30, 0);
  const model = await fit(X, y, {
    ...penaltyCases(30, 0.3).oscar,
    penalty: 'oscar',
    grouped: true,
  });
  expect(model.optimality).toBeLessThan(1e-12);
});

it.each(['logistic', 'poisson'])(
  'starts a path of fusions with one cluster, under the %s loss',
  async (loss) => {
    for (let seed = 0; seed < 25; seed++) {
      const { X, y, options } = lossProblem(loss, 40, 4, seed);
      const { models } = await fitPath(X, y, {
        ...options,
        penalty: 'fused-lasso',
        lambda1: 0,
        gridSize: 2,
        gridRatio: 0.9999,
      });
      expect(
        models.map(({ df }) => df),
        `seed ${seed}`,
      ).toEqual([1, 2]);
    }
  },
);

it.each([
  ['interior-point', { penalty: 'fused-lasso', structure: { kind: 'chain', order: 2 } }],
  ['broken-ridge', { penalty: 'fused-bar' }],
  ['difference-of-convex', { penalty: 'absolute-fused-lasso' }],
  ['newton', { penalty: 'oscar' }],
  ['active-set', { penalty: 'elastic-net' }],
  ['fista', { penalty: 'oscar', solver: 'fista' }],
])('names %s as its solver', async (solver, options) => {
  const { X, y } = lossProblem('squared', 25, 6, 0);
  expect((await fit(X, y, { ...options, lambda1: 1, lambda2: 1 })).solver).toBe(solver);
});
