import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { crossValidate, fit } from '../../src/index.js';
import { violationOf } from '../support/any-loss.js';
import { range, sum } from '../support/regression.js';

/** Two factors, of which only the first bears on y. */
function factors(rows, levels) {
  const { normal } = seededRandom(5);
  const draw = () => Math.floor(Math.abs(normal()) * 1000) % levels;
  const codes = range(rows, () => [draw(), draw()]);
  const X = codes.map(([a, b]) => range(2 * levels, (at) => Number(at === a || at === levels + b)));
  const y = codes.map(([a]) => Math.floor(Math.exp((a === 0 ? 2 : 0.5) + normal() / 3)));
  const table = { y, a: codes.map(([a]) => `a${a}`), b: codes.map(([, b]) => `b${b}`) };
  return { X, y, table };
}

describe("a user's own dummies", () => {
  const { X, y } = factors(90, 3);
  const graph = {
    kind: 'graph',
    edges: [
      [0, 1],
      [1, 2],
      [0, 2],
      [3, 4],
      [4, 5],
      [3, 5],
    ],
  };
  const chains = { kind: 'chain', groups: [...'aaabbb'] };

  it.each([
    { structure: graph },
    { structure: graph, loss: 'poisson', initial: range(6, () => 20) },
    { structure: chains, loss: 'poisson' },
    { structure: graph, lambda1: 5, coefficientWeights: range(6, () => 0) },
    { structure: chains, solver: 'fista', initial: range(6, () => 20) },
  ])('give an irrelevant factor exactly 0: %j', async (given) => {
    const options = { penalty: 'fused-lasso', loss: 'squared', lambda1: 0, lambda2: 15, ...given };
    const model = await fit(X, y, options);
    expect([model.df, ...model.coefficients.slice(1)]).toEqual([1, 0, 0, 0, 0, 0]);
    expect(violationOf({ X, y }, options, model)).toBeLessThan(given.solver ? 1e-4 : 1e-7);
  });

  it('get a warning under standardize, which would keep their effects apart', async () => {
    const options = { penalty: 'fused-lasso', structure: graph, lambda1: 0, lambda2: 15 };
    const warningsOf = async (rows, standardize) =>
      (await fit(rows, y, { ...options, standardize })).warnings;
    expect(await warningsOf(X, true)).toEqual([expect.stringMatching(/dummies of a factor/)]);
    expect(await warningsOf(X, false)).toEqual([]);
    // Columns of 0 and 1 with the same means, which are no factor.
    const shuffled = X.map((row, at) => row.map((_, column) => X[(at + column) % 90][column]));
    expect(await warningsOf(shuffled, true)).toEqual([]);
  });

  it.each([
    { lambda1: 2 },
    { lambda1: 0, intercept: false },
    { lambda1: 0, lower: 0 },
    {
      lambda1: 0,
      standardize: false,
      penalty: 'generalized-lasso',
      structure: {
        kind: 'matrix',
        rows: [
          [1, -1, 0, 0, 0, 0],
          [0, 1, -1, 0, 0, 0],
          [2, 0, 0, 0, 0, 0],
        ],
      },
    },
  ])('are not shifted where that would change the objective: %j', async (given) => {
    const options = {
      penalty: 'fused-lasso',
      loss: 'squared',
      structure: graph,
      lambda2: 3,
      ...given,
    };
    expect(violationOf({ X, y }, options, await fit(X, y, options))).toBeLessThan(1e-7);
  });
});

describe('a long table of categories', () => {
  it('has the relaxed scores of exact fits', async () => {
    const { table } = factors(4000, 36);
    const options = {
      response: 'y',
      loss: 'poisson',
      fuse: { a: 'all', b: 'ordered' },
      relax: true,
    };
    const tune = (more) =>
      crossValidate(table, { ...options, lambda: [60, 20], folds: 2, ...more });
    const [quick, exact] = [await tune(), await tune({ tolerance: 1e-12 })];
    expect(quick.scores).toMatchObject(
      exact.scores.map(({ mean, nonZero }) => ({ mean: expect.closeTo(mean, 7), nonZero })),
    );
  });

  it.each(['squared', 'poisson'])(
    'has the scores and the model of its dummies: %s',
    async (loss) => {
      const { X, y, table } = factors(6000, 22);
      const options = { loss, lambda1: [200, 20], folds: 2, standardize: false };
      const tuned = await crossValidate(table, { response: 'y', ...options });
      const order = tuned.model.featureNames.map(
        (name) => Number(name.slice(3)) + (name[0] === 'a' ? 0 : 22),
      );
      const sorted = X.map((row) => order.map((at) => row[at]));
      const { lambda1, folds, scores, chosen, predictions } = tuned;
      expect(
        violationOf({ X: sorted, y }, { loss, penalty: 'lasso', lambda1 }, tuned.model),
      ).toBeLessThan(1e-7);
      // A row of its own for each, by a column that the penalty keeps out.
      const apart = sorted.map((row, at) => [...row, at * 1e-12]);
      const exact = await crossValidate(apart, y, {
        ...options,
        folds,
        tolerance: 1e-9,
        predictions: true,
      });
      expect(scores.map(({ mean }) => mean)).toEqual(
        exact.scores.map(({ mean }) => expect.closeTo(mean, 4)),
      );
      expect([chosen, sum(predictions)]).toEqual([
        exact.chosen,
        expect.closeTo(sum(exact.predictions), 4),
      ]);
    },
  );
});
