// Classes and several responses.
import { describe, expect, it } from 'vitest';
import { softmaxResiduals } from '../../kernels/host/regression/softmax/index.js';
import { crossValidate, dawClusteredLasso, fit, fitPath } from '../../src/index.js';
import { lossProblem, violationOf } from '../support/any-loss.js';
import { distance, range, sum } from '../support/regression.js';
import { compress } from '../support/sparse.js';

describe('several responses', () => {
  const { X, y } = lossProblem('responses', 40, 8, 0);
  const offset = range(40, (row) => [row / 40, 100, 0]);

  it.each([
    {
      penalty: 'fused-lasso',
      structure: { kind: 'chain', positions: range(8, (at) => at * at), groups: [...'aaaaabbb'] },
    },
    { penalty: 'oscar', fusionWeights: range(28, (at) => (at % 3) / 9) },
    {
      penalty: 'generalized-lasso',
      structure: { kind: 'matrix', rows: [range(8), range(8, Math.cos)] },
    },
    {
      penalty: 'elastic-net',
      lower: range(8, (at) => -at / 20),
      coefficientWeights: range(8),
      intercept: false,
    },
  ])('are each fitted as if alone, under $penalty', async (own) => {
    const options = {
      ...own,
      lambda1: 2,
      lambda2: 1,
      standardize: true,
      weights: range(40, (row) => row % 3),
    };
    const model = await fit(X, y, { ...options, offset });
    for (const output of range(3)) {
      const [response, shift] = [y, offset].map((rows) => rows.map((row) => row[output]));
      const alone = await fit(X, response, { ...options, offset: shift });
      expect(distance(alone.coefficients, model.coefficients.subarray(8 * output))).toBeLessThan(
        1e-7,
      );
      expect(model.intercepts[output]).toBeCloseTo(alone.intercept, 7);
    }
  });
});

describe('the multinomial loss', () => {
  const loss = 'multinomial';

  it('has residuals that keep their digits', async () => {
    await fit([[0], [1]], [0, 1], { lambda1: 1 });
    const gaps = range(61, (at) => (at * at) / 7);
    const result = new Float64Array(122);
    const rows = { y: new Float64Array(61), weights: new Float64Array(61).fill(2) };
    softmaxResiduals(
      Float64Array.from([...gaps, ...gaps.map(() => 0)]),
      Float64Array.of(0, 0),
      rows,
      result,
    );
    const ratios = gaps.flatMap((gap, at) =>
      [result[at], -result[61 + at]].map((own) => (own * (1 + Math.exp(gap))) / 2),
    );
    expect(
      distance(
        ratios,
        range(122, () => 1),
      ),
    ).toBeLessThan(4e-15);
  });

  it('is the logistic loss for two classes', async () => {
    const { X, y } = lossProblem('logistic', 40, 6, 0);
    const offset = range(40, Math.sin);
    const options = { penalty: 'fused-lasso', lambda1: 1, lambda2: 1 };
    const plain = await fit(X, y, { ...options, loss: 'logistic', offset });
    const model = await fit(X, y, { ...options, loss, offset: offset.map((own) => [0, own]) });
    const halves = [-1, 1].flatMap((side) =>
      Array.from(plain.coefficients, (value) => (side * value) / 2),
    );
    expect(distance(halves, model.coefficients)).toBeLessThan(1e-7);
    expect([model.objective, model.df]).toEqual([expect.closeTo(plain.objective, 8), plain.df]);
  });

  // Few columns are solved from their products, more block by block, and a sparse X by iteration.
  it.each([
    [120, 20, false],
    [30, 70, false],
    [60, 70, true],
  ])('is optimal on %i rows of %i columns, sparse: %s', async (rows, columns, isSparse) => {
    const { X: full, y, options } = lossProblem(loss, rows, columns, 1);
    const X = full.map((row) => row.map((value) => (Math.abs(value) > 1 ? value : 0)));
    const all = { ...options, penalty: 'fused-lasso', lambda1: 0.2, lambda2: 0.1 };
    const model = await fit(isSparse ? compress(X) : X, y, all);
    expect(model.converged).toBe(true);
    expect(violationOf({ X, y }, all, model)).toBeLessThan(1e-6);
  });

  it('takes every level of an unpenalised category, and counts one class fewer', async () => {
    const { X, y } = lossProblem(loss, 90, 2, 0);
    const levels = X.map((row, at) => [...row, ...range(3, (level) => Number(at % 3 === level))]);
    const [all, fewer] = await Promise.all(
      [levels, levels.map((row) => row.slice(0, 4))].map((own) =>
        fit(own, y, { loss, lambda1: 0 }),
      ),
    );
    expect([all.converged, fewer.df]).toEqual([true, 8]);
    expect(all.objective).toBeCloseTo(fewer.objective, 9);
  });

  it('scores and predicts each fold by the fit to the others', async () => {
    const { X, y: places } = lossProblem(loss, 45, 5, 0);
    const y = places.map((place) => ['c', 'a', 'b'][place]);
    const folds = range(45, (row) => row % 3);
    const options = { lambda1: 1.5, standardize: true };
    const expected = [];
    for (const fold of range(3)) {
      const model = await fit(X, y, {
        ...options,
        weights: folds.map((own) => (own === fold ? 0 : 1.5)),
      });
      folds.forEach(
        (own, row) => own === fold && (expected[row] = Array.from(model.predict([X[row]]))),
      );
    }
    const ofOwn = expected.map((shares, row) => shares['abc'.indexOf(y[row])]);
    const errors = {
      deviance: ofOwn.map((share) => -2 * Math.log(share)),
      mae: ofOwn.map((share) => 2 - 2 * share),
      misclassification: ofOwn.map((share, row) => Number(share < Math.max(...expected[row]))),
    };
    for (const [measure, own] of Object.entries(errors)) {
      const tuned = await crossValidate(X, y, { ...options, folds, measure, predictions: true });
      expect(tuned.scores[0].mean).toBeCloseTo(sum(own) / 45, 7);
      expect(distance(expected.flat(), tuned.predictions)).toBeLessThan(1e-7);
    }
  });

  it('leaves a class that lies midway at exactly 0', async () => {
    const [X, y] = [range(30, (row) => [row]), range(30, (row) => Math.floor(row / 10))];
    const { models } = await fitPath(X, y, { loss, lambda1: [30, 10, 3, 1, 0.3] });
    expect(models.map(({ coefficients }) => Array.from(coefficients, Math.sign))).toEqual(
      range(5, () => [-1, 0, 1]),
    );
  });

  const line = range(6, (row) => [row]);
  const labels = [...'ababcc'];

  it('warns of one class that can be separated from the rest', async () => {
    const model = await fit(line, labels, { lambda1: 0 });
    expect(model).toMatchObject({
      converged: false,
      warnings: [expect.stringContaining('separable')],
    });
    expect((await fitPath(line, labels, { gridSize: 5 })).converged).toBe(true);
  });

  it.each([
    [
      () => crossValidate(line, labels, { folds: [0, 0, 1, 1, 2, 2] }),
      'Class "c" has no row of weight above 0 outside fold 2',
    ],
    [
      () => crossValidate(line, labels, { validation: { X: [[1]], y: ['d'] } }),
      "but the model's classes are",
    ],
    [() => crossValidate(line, labels, { measure: 'auc' }), 'the loss is multinomial'],
    [() => fit(line, labels, { lambda1: 1, offset: range(6) }), 'one for each class'],
    [() => fit(line, labels, { lambda1: 1, loss: 'logistic' }), 'Use the multinomial loss'],
    [() => fit(line, range(6, Math.sqrt), { lambda1: 1, loss }), 'needs classes'],
    [() => fit(line, range(6, String), { lambda1: 1 }), 'y[0] is "0"'],
    [() => fit(line, range(6), { lambda1: 1, grouped: true }), 'grouped needs'],
    [
      () =>
        fit(
          line,
          range(6, (row) => [row, 1]),
          { lambda1: 1, loss: 'poisson' },
        ),
      'only the squared loss',
    ],
    [() => dawClusteredLasso(line, labels), 'one coefficient for each column'],
  ])('refuses case %#', (call, message) => expect(call()).rejects.toThrow(message));
});

it.each([
  ['multinomial', 300, 40, { penalty: 'elastic-net', lambda2: 0.1 }],
  ['multinomial', 100, 120, { penalty: 'fused-lasso', lambda2: 1 }],
  ['cox', 100, 120, {}],
])('scores %s on %i × %i within 0.1% by first-order steps', async (name, rows, columns, own) => {
  const { X, y, options } = lossProblem(name, rows, columns, 1);
  const all = { ...options, ...own, folds: 2, lambda1: range(12, (at) => 20 * 0.8 ** at) };
  const [quick, exact] = [
    await crossValidate(X, y, all),
    await crossValidate(X, y, { ...all, tolerance: 1e-7 }),
  ];
  const ratios = quick.scores.map(({ mean }, at) => mean / exact.scores[at].mean);
  expect(
    distance(
      ratios,
      range(12, () => 1),
    ),
  ).toBeLessThan(1e-3);
});
