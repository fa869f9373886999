import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { fit } from '../../../src/index.js';
import { PreciseDescent } from '../../../src/solvers/regression/newton/precise-descent.js';
import { exactObjectives } from '../../support/rational.js';
import { range, simulate } from '../../support/regression.js';

const SEEDS = 12;
/** For each penalty, which of its lambdas multiply which absolute and squared terms. */
const TERMS = {
  lasso: { absolute: { lambda1: 'each' } },
  ridge: { squared: { lambda2: 'each' } },
  'elastic-net': { absolute: { lambda1: 'each' }, squared: { lambda2: 'each' } },
  'smooth-lasso': { absolute: { lambda1: 'each' }, squared: { lambda2: 'steps' } },
  'local-constancy': { squared: { lambda1: 'each', lambda2: 'steps' } },
  'fused-lasso': { absolute: { lambda1: 'each', lambda2: 'steps' }, sizes: [2, 2, 2, 3] },
  'generalized-lasso': { absolute: { lambda1: 'each', lambda2: 'uneven' }, sizes: [2] },
  oscar: { absolute: { lambda1: 'each', lambda2: 'larger' }, sizes: [2] },
};

/** Columns that differ by little beside a large common part, which is an offset or varies by row. */
function nearlyCollinear(penalty, seed, exponents) {
  const random = seededRandom(seed);
  const pick = (values) => random.shuffle([...values])[0];
  const [rows, size] = [pick([2, 3, 5, 8]), pick(TERMS[penalty].sizes ?? [2, 3])];
  const large = 10 ** pick(exponents);
  const spread = pick([0, 1e-3, 1]);
  const X = range(rows, () => {
    const common = Math.round(large * (1 + spread * random.normal()));
    return range(size, () => common + Math.round(4 * random.normal()));
  });
  const y = range(rows, () => Math.round(5 * random.normal()));
  const options = { penalty, intercept: pick([true, false]), dualityGap: true };
  const shapes = {
    each: range(size, (at) => range(size, (k) => Number(k === at))),
    uneven: [[1, -2]],
    larger: [
      [0.5, 0.5],
      [0.5, -0.5],
    ],
    steps: range(size - 1, (at) => range(size, (k) => Number(k === at) - Number(k === at + 1))),
  };
  if (penalty === 'generalized-lasso') options.structure = { kind: 'matrix', rows: shapes.uneven };
  const [absolute, squared] = ['absolute', 'squared'].map((kind) =>
    Object.entries(TERMS[penalty][kind] ?? {}).flatMap(([name, shape]) => {
      options[name] = pick([0, 2 ** -10, 0.125, 1, 8]);
      return shapes[shape].map((term) => [options[name], term]);
    }),
  );
  return { X, y, options, intercept: options.intercept, absolute, squared };
}

describe.each(Object.keys(TERMS))('%s on nearly collinear columns', (penalty) => {
  // The interior-point method reports its limit, but does not go beyond it.
  it.each([
    [
      'reaches the exact minimum',
      penalty === 'generalized-lasso' ? [3, 5, 6] : [3, 6, 8, 9, 10],
      true,
    ],
    ['claims it only if it has, at the limit of float64', [9, 12, 13, 14], false],
  ])('%s', async (_, exponents, mustConverge) => {
    for (let seed = 0; seed < SEEDS; seed++) {
      const problem = nearlyCollinear(penalty, seed, exponents);
      const { converged, coefficients, warnings, dualityGap } = await fit(
        problem.X,
        problem.y,
        problem.options,
      );
      const { minimum, reached } = exactObjectives(problem, coefficients);
      const label = `seed ${seed}`;
      if (converged) expect(reached, label).toBeLessThanOrEqual(minimum * (1 + 1e-6) + 1e-17);
      else expect(warnings, label).toContainEqual(expect.stringContaining('did not converge'));
      if (converged)
        expect(reached - minimum, label).toBeLessThanOrEqual(dualityGap + 1e-14 * reached + 1e-17);
      // A perfect fit leaves nothing for the rounding of the coefficients to be small beside.
      if (mustConverge && minimum > 1e-2) expect(converged, label).toBe(true);
    }
  });
});

describe('converged', () => {
  it('is reached by ridge on start and end times in milliseconds', async () => {
    const X = [1, 9, 2].map((duration, row) => [1.7e12 + row * 1e9, 1.7e12 + row * 1e9 + duration]);
    const model = await fit(X, [1, 9, 2], { penalty: 'ridge', lambda2: 1 });
    expect(model.converged).toBe(true);
    expect(model.objective).toBeCloseTo(0.949, 3);
    expect(model.coefficients[0]).toBeCloseTo(-0.949, 3);
    expect(model.coefficients[1]).toBeCloseTo(0.949, 3);
  });

  it.each([200, undefined])(
    'is reached on large means within %s iterations',
    async (maxIterations) => {
      const X = [
        [1e9 + 2, 1e9 + 1],
        [1e9 + 1, 1e9 + 2],
      ];
      const options = { penalty: 'fused-lasso', lambda1: 0.1, lambda2: 0.1, intercept: false };
      const model = await fit(X, [4, 1], { ...options, maxIterations });
      expect(model.converged).toBe(true);
      expect(model.objective).toBeCloseTo(0.56, 5);
    },
  );

  it.each([
    { penalty: 'fused-lasso', lambda1: 2, lambda2: 1 },
    { penalty: 'ridge', lambda2: 3, loss: 'logistic' },
  ])('is reached on times beside other columns, wherever they start, by %j', async (options) => {
    const { X, y, labels } = simulate(300, 30);
    const from = (origin) => {
      const times = (row) => [0, Math.round(3 * y[row])].map((time) => origin + row * 1e7 + time);
      return fit(
        X.map((values, row) => [...times(row), ...values]),
        options.loss ? labels : y,
        options,
      );
    };
    const [late, early] = [await from(1.7e12), await from(0)];
    expect([late.converged, early.converged]).toEqual([true, true]);
    expect(late.objective / early.objective).toBeCloseTo(1, 5);
  });

  it('is false, with the reason, where no float64 coefficients come near enough', async () => {
    const X = [1, 9, 2].map((step) => [1e14, 1e14 + step]);
    const model = await fit(X, [1.3, 9.1, 2.2], {
      penalty: 'ridge',
      lambda2: 1e-3,
      intercept: false,
    });
    expect(model.converged).toBe(false);
    expect(model.warnings).toEqual([expect.stringContaining('float64 rounding')]);
  });

  it('is reached without 32 digits on the dummies of every level', async () => {
    const precise = vi.spyOn(PreciseDescent.prototype, 'measure');
    onTestFinished(() => precise.mockRestore());
    const { X, labels } = simulate(300, 1);
    const dummies = (row, count, first) =>
      range(count, (level) => Number(row % count === level)).slice(first);
    const from = (first) =>
      fit(
        X.map((values, row) => [...values, ...dummies(row, 3, first), ...dummies(row, 7, first)]),
        labels,
        { loss: 'logistic', lambda1: 0 },
      );
    const [all, independent] = [await from(0), await from(1)];
    expect(all.converged).toBe(true);
    expect(all.objective).toBeCloseTo(independent.objective, 9);
    expect(precise).not.toHaveBeenCalled();
  });

  it('takes a column that is a rounded sum of others as dependent', async () => {
    const { X, y } = simulate(30, 4);
    const model = await fit(
      X.map((row) => [...row, 0.1 * row[0] + row[1]]),
      y,
      { lambda1: 0 },
    );
    expect(model.converged).toBe(true);
    expect(model.objective).toBeCloseTo((await fit(X, y, { lambda1: 0 })).objective, 9);
  });
});
