import { existsSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { missOf, searchProblem, wholeGridOf } from '../../../bench/regression/search-problems.js';
import { seededRandom } from '../../../src/core/random.js';
import { crossValidate, fitPath } from '../../../src/index.js';
import { readTable } from '../../../src/node.js';
import { plotCrossValidation, plotCrossValidationGrid } from '../../../src/plot/index.js';
import { leastError, scoreError } from '../../support/held-out.js';
import { dot, range, simulate } from '../../support/regression.js';

const COOKIES = new URL('../../../../shared/data/cookie-nir.csv', import.meta.url);

describe('the default grid of crossValidate', () => {
  const { X, y, labels } = simulate(90, 50, 31, 0.2);

  it.each([
    { penalty: 'lasso' },
    { penalty: 'ridge', loss: 'logistic' },
    { penalty: 'elastic-net', alpha: 0.5 },
    { penalty: 'fused-lasso' },
    { penalty: 'smooth-lasso', loss: 'logistic' },
    { penalty: 'horses' },
    { penalty: 'bar' },
  ])(
    'comes within 1% of the whole grid, with fewer points and no warning, for %j',
    async (given) => {
      const options = { ...given, folds: 3 };
      const response = options.loss ? labels : y;
      const isSingle = ['lasso', 'ridge', 'elastic-net', 'bar'].includes(options.penalty);
      const whole = await crossValidate(X, response, {
        ...options,
        gridSize: isSingle ? 100 : [20, 12],
      });
      const searched = await crossValidate(X, response, options);
      expect(whole.scores).toHaveLength(isSingle ? 100 : 240);
      expect(searched.scores.length).toBeLessThan(0.6 * whole.scores.length);
      expect(leastError(searched)).toBeLessThan(1.01 * leastError(whole));
      expect(searched.warnings).toEqual([]);
    },
  );

  it("chooses what the whole grid does by both rules, among fitPath's lambdas", async () => {
    const [searched, whole] = [
      await crossValidate(X, y),
      await crossValidate(X, y, { gridSize: 100 }),
    ];
    for (const rule of ['min', '1se']) {
      expect(searched.models[rule].lambda1).toBe(whole.models[rule].lambda1);
    }
    const lambdas = searched.scores.map(({ lambda1 }) => lambda1);
    expect(lambdas).toEqual(lambdas.toSorted((a, b) => b - a));
    expect((await fitPath(X, y)).lambda1).toContain(searched.lambda1);
  });

  it('scores every listed value beside each lambda that it chooses', async () => {
    const { scores } = await crossValidate(X, y, { penalty: 'fused-lasso', lambda2: [3, 30, 0] });
    const count = scores.length / 3;
    expect(scores.map(({ lambda2 }) => lambda2)).toEqual(
      [3, 30, 0].flatMap((value) => range(count, () => value)),
    );
    expect(new Set(scores.map(({ lambda1 }) => lambda1)).size).toBe(count);
  });

  it('takes a lambda of 0 for an answer', async () => {
    const exact = X.map((row) => dot(row, range(50)));
    const { lambda1, warnings, converged } = await crossValidate(X, exact);
    expect({ lambda1, warnings, converged }).toEqual({ lambda1: 0, warnings: [], converged: true });
  });

  it('gives the empty model for pure noise, with no warning', async () => {
    const { X: unrelated } = simulate(90, 5, 33, 0);
    const { model, warnings } = await crossValidate(unrelated, y);
    expect([model.df, warnings]).toEqual([0, []]);
  });

  it('finds the minimum of a weak signal, which lies within a stride of the empty model', async () => {
    const { normal } = seededRandom(34);
    const rows = range(70, () => range(12, normal));
    const response = rows.map((row) => 0.25 * (row[0] + row[1]) + normal());
    const options = { penalty: 'fused-lasso' };
    const whole = await crossValidate(rows, response, { ...options, gridSize: [20, 12] });
    const searched = await crossValidate(rows, response, options);
    expect(leastError(searched)).toBeLessThan(1.01 * leastError(whole));
  });

  it('goes past a long column that only does harm, to the short ones that explain y', async () => {
    const tall = simulate(80, 4, 34, 0);
    const rows = tall.X.map((row, at) => [...row, at < 2 ? 1e8 * (at + 1) : 1e6 * Math.sin(at)]);
    const result = await crossValidate(rows, tall.y);
    expect(result.model.coefficients[0]).toBeGreaterThan(1.5);
  });

  it.skipIf(!existsSync(COOKIES))('finds the minimum of the cookie spectra', async () => {
    const table = await readTable(COOKIES);
    const predictors = table.columns.filter((name) => name.startsWith('nm'));
    const options = { response: 'fat', predictors, standardize: false };
    const searched = await crossValidate(table, options);
    const long = await crossValidate(table, { ...options, gridRatio: 1e-6 });
    expect(leastError(searched)).toBeLessThan(1.01 * leastError(long));
    expect(searched.lambda1).toBeLessThan(
      (await fitPath(table, { ...options, gridSize: 2 })).lambda1.at(-1),
    );
    expect(searched.warnings).toEqual([]);
  });

  it('can be plotted, with the non-zero counts and a mark for each point', async () => {
    const result = await crossValidate(X, y, { penalty: 'fused-lasso', folds: 2 });
    const [curve, map] = [await plotCrossValidation(result), await plotCrossValidationGrid(result)];
    expect(curve.svg).toContain(`>${result.scores[result.chosen].nonZero}</text>`);
    // The legend has one too.
    expect(map.svg.match(/<circle/g)).toHaveLength(result.scores.length + 1);
    expect(curve.svg + map.svg).not.toMatch(/NaN|undefined|Infinity/);
  });
});

describe('the search on awkward problems', () => {
  it.each([
    ['wild cell', 'fused lasso', 'squared', 3146],
    ['wild cell', 'elastic net', 'poisson', 1147],
    ['wild row', 'net at 0.5', 'poisson', 4163],
    ['heavy tails', 'lasso', 'poisson', 4201],
    ['weak', 'adaptive lasso', 'squared', -115915],
  ])('comes within a hundredth of the whole grid: %s, %s, %s', async (...named) => {
    const { X, y, options } = searchProblem(...named);
    const [searched, whole] = [
      await crossValidate(X, y, options),
      await crossValidate(X, y, wholeGridOf(options)),
    ];
    expect(missOf(searched, whole)).toBeLessThan(0.01);
    expect(searched.scores.length).toBeLessThan(0.6 * whole.scores.length);
  });

  it.each([
    ['lasso', 'squared', 121, 50],
    ['fused lasso', 'poisson', 126, 120],
  ])('ends soon on noiseless data: %s, %s', async (method, loss, seed, most) => {
    const { X, y, options } = searchProblem('noiseless', method, loss, seed);
    const result = await crossValidate(X, y, options);
    expect(result.scores.length).toBeLessThan(most);
    expect(leastError(result)).toBeLessThan(1e-8);
    expect(result.warnings).toEqual([]);
  });

  it('finds a finite error above a grid that has none', async () => {
    const { X, y, options } = searchProblem('wild row', 'bar', 'poisson', 164);
    expect(leastError(await crossValidate(X, y, options))).toBeLessThan(10);
  });
});

describe('two classes that a few of many genes separate', () => {
  const { normal } = seededRandom(4);
  const y = range(36, (row) => Number(row % 3 === 0));
  const loadings = range(1500, () => range(4, normal));
  const X = y.map((label) => {
    const factors = [1.5 * label + 0.4 * normal(), ...range(3, () => 0.5 * normal())];
    return loadings.map((loading) => dot(loading, factors) + normal());
  });
  const options = { loss: 'logistic', standardize: true };

  it.each(['lasso', 'ridge'])(
    "end the search of a %s near the grid's end, with no warning, though the error still falls",
    async (penalty) => {
      const searched = await crossValidate(X, y, { ...options, penalty });
      const name = penalty === 'lasso' ? 'lambda1' : 'lambda2';
      const ends = await crossValidate(X, y, { ...options, penalty, gridSize: 2 });
      expect(searched.chosen).toBe(searched.scores.length - 1);
      expect(leastError(searched)).toBeLessThan(leastError(ends));
      expect(searched[name]).toBeGreaterThan(ends[name] / 4);
      expect(searched.scores.length).toBeLessThan(30);
      expect(searched.warnings).toEqual([]);
    },
  );

  it('are scored within 0.1%', async () => {
    const near = await crossValidate(X, y, options);
    const lambda1 = near.scores.map((score) => score.lambda1);
    const exact = await crossValidate(X, y, { ...options, lambda1, tolerance: 1e-9 });
    expect(scoreError(near, exact)).toBeLessThan(1e-3);
  });
});
