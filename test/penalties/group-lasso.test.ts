import { describe, expect, it } from 'vitest';
import { crossValidate, fit, fitPath } from '../../src/index.js';
import { awkwardProblem } from '../support/awkward-problems.js';
import { mean, predictionsByHand } from '../support/held-out.js';
import { judge } from '../support/optimality.js';
import { distance, dot, range, simulate, sum } from '../support/regression.js';

const penalty = 'group-lasso';
const inRuns = (columns, size) => range(columns, (at) => Math.floor(at / size));

/** The objective less that of the dual at the scaled residual. The dual norm is found by bisection. */
function dualityGap({ X, y }, options, model) {
  const { groups, lambda1, lambda2 } = options;
  const predictions = model.predict(X);
  const residuals = y.map((value, row) => value - predictions[row]);
  const slopes = groups.map((_, at) =>
    dot(
      residuals,
      X.map((row) => row[at]),
    ),
  );
  const isInBall = (t) =>
    [...new Set(groups)].every((group) => {
      const own = slopes.filter((_, at) => groups[at] === group);
      const left = own.map((slope) => Math.max(Math.abs(slope) - t * lambda1, 0));
      return Math.hypot(...left) <= t * lambda2 * Math.sqrt(own.length);
    });
  let [low, high] = [1, 2];
  for (let step = 0; step < 60; step++) {
    const middle = (low + high) / 2;
    [low, high] = isInBall(middle) ? [low, middle] : [middle, high];
  }
  expect(isInBall(high)).toBe(true);
  const dual = residuals.map((residual) => residual / high);
  const norms = [...new Set(groups)].map((group) => {
    const own = [...model.coefficients].filter((_, at) => groups[at] === group);
    return lambda1 * sum(own.map(Math.abs)) + lambda2 * Math.sqrt(own.length) * Math.hypot(...own);
  });
  return dot(residuals, residuals) / 2 + sum(norms) - (dot(dual, y) - dot(dual, dual) / 2);
}

describe('the group lasso', () => {
  it('meets the optimality conditions on awkward problems, with and without bounds', async () => {
    for (const seed of range(60)) {
      const problem = awkwardProblem(penalty, seed);
      const options = {
        ...problem.options,
        ...[{ lower: -0.3, upper: 1 }, { lower: 0 }][seed % 4],
      };
      if (seed % 3 === 0 && options.lambda2 > 0) options.lambda1 = 0;
      const model = await fit(problem.X, problem.y, options);
      expect(model.converged, `seed ${seed}`).toBe(true);
      expect(judge(problem, options, model).violation, `seed ${seed}`).toBeLessThan(1e-7);
    }
  });

  it.each([0, 1])('closes its duality gap on a wide X, at lambda1 = %d', async (lambda1) => {
    const data = simulate(30, 400);
    const options = { penalty, groups: inRuns(400, 20), lambda1, lambda2: 3 };
    const model = await fit(data.X, data.y, options);
    expect(model.clusters.length).toBeGreaterThan(60);
    expect(Math.abs(dualityGap(data, options, model))).toBeLessThan(1e-11 * model.objective);
    const other = await fit(data.X, data.y, { ...options, lambda2: 3.01 });
    expect(dualityGap(data, options, other)).toBeGreaterThan(1e-8 * model.objective);
  });

  it.each([
    [20, 9, 3],
    [8, 160, 80],
  ])("has Stein's degrees of freedom, at %d × %d", async (rows, columns, size) => {
    const { X, y } = simulate(rows, columns);
    const options = { penalty, groups: inRuns(columns, size), lambda2: 4 };
    const model = await fit(X, y, options);
    const slopes = [];
    for (const row of range(rows)) {
      const moved = await fit(X, y.with(row, y[row] + 1e-5), options);
      slopes.push((moved.predict(X)[row] - model.predict(X)[row]) / 1e-5);
    }
    // The intercept takes one.
    expect(model.df).toBeCloseTo(sum(slopes) - 1, 4);
  });

  it.each([{ lambda1: 0 }, { alpha: 0 }, { alpha: 0.5 }])(
    'starts a path where it is just empty, at %j',
    async (mix) => {
      const { X, labels } = simulate(30, 9);
      const options = { penalty, loss: 'logistic', groups: [...'aabcbbccc'], ...mix };
      const { models } = await fitPath(X, labels, { ...options, gridSize: 2, gridRatio: 0.9999 });
      expect(models.map(({ df }) => df > 0)).toEqual([false, true]);
    },
  );

  it('converges on columns whose scales run from 1e-4 to 1e4', async () => {
    for (const seed of range(8)) {
      const { X: even, y, random } = simulate(30, 20, seed, 0.95);
      const scales = range(20, () => 10 ** (8 * random.uniform() - 4));
      const X = even.map((row) => row.map((value, at) => value * scales[at]));
      const options = { penalty, groups: inRuns(20, 2), lambda2: 0.002 };
      const model = await fit(X, y, options);
      expect(model.converged, `seed ${seed}`).toBe(true);
      expect(judge({ X, y }, options, model).violation, `seed ${seed}`).toBeLessThan(1e-9);
    }
  });

  it('is the lasso if each column is a group', async () => {
    const { X, y } = simulate(20, 6);
    const grouped = await fit(X, y, { penalty, groups: range(6), lambda1: 2, lambda2: 3 });
    const lasso = await fit(X, y, { lambda1: 5, tolerance: 1e-14 });
    expect(distance(grouped.coefficients, lasso.coefficients)).toBeLessThan(1e-12);
  });

  it('scores a wide grid within 0.1% of exact fits', async () => {
    const { X, y } = simulate(45, 240);
    const folds = range(45, (row) => row % 3);
    const options = { penalty, groups: inRuns(240, 6), lambda1: 0.5 };
    // A small grid that is listed would be scored exactly, and a search is not.
    const { scores } = await crossValidate(X, y, { ...options, folds });
    for (const { lambda2, mean: score } of scores.filter((_, at) => at % 5 === 2)) {
      const predictions = await predictionsByHand(X, y, folds, { ...options, lambda2 });
      expect(score / mean(predictions.map((value, row) => (value - y[row]) ** 2))).toBeCloseTo(
        1,
        3,
      );
    }
  });

  it.each([
    [{ penalty }, 'INVALID_OPTION', /needs groups/],
    [{ groups: [1, 1, 2] }, 'INVALID_OPTION', /groups does not apply to the lasso/],
    [{ penalty, groups: [1, 2] }, 'INVALID_INPUT', /2 labels, but needs 3/],
    [{ penalty, groups: [1, NaN, 2] }, 'INVALID_INPUT', /groups\[1\] is NaN/],
    [
      { penalty, groups: [1, 1, 2], fusionWeights: [1, 1, 1] },
      'INVALID_INPUT',
      /needs 2 to match the groups/,
    ],
    [{ penalty, groups: [1, 1, 2], solver: 'annealing' }, 'INVALID_OPTION', /annealing/],
  ])('refuses %j', async (options, code, message) => {
    const { X, y } = simulate(5, 3);
    await expect(fit(X, y, { lambda1: 1, ...options })).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  });
});
