import { describe, expect, it } from 'vitest';
import { crossValidate, fit, fitPath } from '../../../src/index.js';
import { distance, range } from '../../support/regression.js';
import { compress, sparseCounts } from '../../support/sparse.js';

const { X, y, labels } = sparseCounts(30, 40, 0.4);

/** The same entries, with the columns `stride` apart. */
function spread(rows, stride) {
  const { indices, columns, ...rest } = compress(rows);
  return { ...rest, indices: indices.map((at) => at * stride), columns: columns * stride };
}

describe('a sparse X of mostly empty columns', () => {
  const [STRIDE, SIZE] = [300, 12_000];
  const densely = (rows) =>
    rows.map((row) => range(SIZE, (at) => (at % STRIDE ? 0 : row[at / STRIDE])));
  const [sparse, dense] = [spread(X, STRIDE), densely(X)];
  const factors = range(SIZE, (at) => 1 + (at % 7));

  it.each([
    ['a lasso', { lambda1: 1, standardize: true, featureNames: range(SIZE, (at) => `x${at}`) }],
    ['bounds and a start', { lambda1: 1, upper: factors.map((f) => f / 9), initial: factors }],
    ['ridge with factors', { penalty: 'ridge', lambda2: 1, fusionWeights: factors }],
    ['adaptive weights', { lambda1: 0.05, adaptive: true, coefficientWeights: factors }],
  ])('has the model of a dense one, for %s', async (_, options) => {
    const [found, expected] = [await fit(sparse, y, options), await fit(dense, y, options)];
    const lists = ({ coefficients, adaptive, df, objective }) => [
      ...[df, objective, ...coefficients],
      ...(adaptive ? [...adaptive.coefficientWeights, ...adaptive.pilot] : []),
    ];
    const parts = ({ clusters, options, featureNames }) => ({
      ...{ options, featureNames },
      members: clusters.map(({ members }) => members),
    });
    expect(expected.df).toBeGreaterThan(2);
    expect(lists(found)).toHaveLength(lists(expected).length);
    expect(distance(lists(found), lists(expected))).toBeLessThan(1e-6);
    expect(parts(found)).toEqual(parts(expected));
  });

  it('has the grid and scores of a dense one, on validation rows that use other columns too', async () => {
    const held = sparseCounts(10, 40, 0.5, 2);
    const rows = densely(held.X).map((row) => row.with(SIZE - 1, 5));
    const scores = async (training, validation) =>
      (
        await crossValidate(training, y, { gridSize: 3, validation: { X: validation, y: held.y } })
      ).scores.flatMap(({ lambda1, mean }) => [Math.log(lambda1), Math.log(mean)]);
    const expected = await scores(dense, rows);
    expect(distance(await scores(sparse, rows), expected)).toBeLessThan(1e-3);
    expect(distance(await scores(sparse, compress(rows)), expected)).toBeLessThan(1e-3);
  });

  it("names the user's own columns in messages", async () => {
    const scaled = (factor) =>
      spread(
        X.map((row, at) => row.with(2, at * factor)),
        STRIDE,
      );
    expect((await fit(scaled(1e4), y, { lambda1: 1 })).warnings[0]).toMatch('(column 600 against');
    await expect(fit(scaled(1e90), y, { lambda1: 1 })).rejects.toThrow('column 600 of X');
  });

  it('is cross-validated with 20 million of them', async () => {
    const options = { loss: 'logistic', lambda1: [1, 0.3] };
    const { model } = await crossValidate(spread(X, 5e5), labels, options);
    const { coefficients } = (await crossValidate(X, labels, options)).model;
    expect(model.coefficients).toHaveLength(2e7);
    const used = range(40, (at) => model.coefficients[at * 5e5]);
    expect(model.df).toBeGreaterThan(0);
    expect(distance(used, coefficients)).toBeLessThan(1e-6);
  });
});

describe('a regression out of all proportion to its input is refused', () => {
  const huge = spread(X, 5e5);
  const wide = (columns) => ({ data: new Int8Array(30 * columns), rows: 30, columns });
  const pairs = { structure: { kind: 'pairs' } };
  const table = () =>
    range(4, (row) => ({ ...Object.fromEntries(range(4002, (at) => [`x${at}`, row])), y: row }));

  it.each([
    [/fused-lasso penalty, the limit is 1048576/, () => fit(huge, y, { penalty: 'fused-lasso' })],
    [/the bar penalty, the limit/, () => crossValidate(huge, y, { penalty: 'bar' })],
    [/adaptive weights, the limit is 4194304/, () => crossValidate(huge, y, { adaptive: true })],
    [/bounds, the limit/, () => fit(huge, y, { lambda1: 1, lower: 0 })],
    [/100 models of 20000000 coefficients/, () => fitPath(huge, y)],
    [
      /adaptive weights on all pairs.*4000 columns/,
      () => fitPath(wide(10_000), y, { penalty: 'fused-lasso', adaptive: true, ...pairs }),
    ],
    [/fused-bar.*500 columns/, () => fit(wide(501), y, { penalty: 'fused-bar', ...pairs })],
    [
      /beside a covariate.*4000 columns/,
      () => fit(table(), { response: 'y', penalty: 'oscar', covariates: ['x0'] }),
    ],
  ])('%s', (message, call) =>
    expect(call()).rejects.toMatchObject({
      code: 'TOO_LARGE',
      message: expect.stringMatching(message),
    }),
  );
});
