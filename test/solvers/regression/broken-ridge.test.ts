import { describe, expect, it } from 'vitest';
import { crossValidate, denoiseSignal, fit, fitPath } from '../../../src/index.js';
import { differenceRows, distance, dot, invert, sum } from '../../support/signal.js';
import { blocks, pulls, simulate } from '../../support/non-convex.js';

const truth = blocks([0, 3], [2, 3], [0, 3], [-1, 3]);
const range = (length) => [...Array(length).keys()];
const edgeRows = (edges) => edges.map(([i, j]) => truth.map((_, at) => (at === j) - (at === i)));

/** The paper's iteration, each step solving for the coefficients and a multiplier for every term. */
function lagrangeLimit({ X, y, weights }, terms, factors, start) {
  const columns = start.map((_, j) => X.map((row) => row[j]));
  const weighted = columns.map((column) => column.map((value, row) => value * weights[row]));
  const top = weighted.map((a, j) => [
    ...columns.map((b) => dot(a, b)),
    ...terms.map((term) => term[j]),
  ]);
  const right = [...weighted.map((column) => dot(column, y)), ...terms.map(() => 0)];
  let coefficients = start;
  for (let iteration = 0, move = Infinity; iteration < 100 && move > 1e-10; iteration++) {
    const before = coefficients;
    const variance = (k) => dot(terms[k], coefficients) ** 2 / factors[k] + 1e-13;
    const bottom = terms.map((term, k) => [
      ...term,
      ...terms.map((_, l) => (k === l ? -variance(k) : 0)),
    ]);
    coefficients = invert([...top, ...bottom])
      .slice(0, start.length)
      .map((row) => dot(row, right));
    move = distance(coefficients, before);
  }
  return coefficients;
}

describe('BAR in fit', () => {
  const positions = range(12).map((at) => at + Math.sin(at) / 2);
  const groups = blocks([1, 5], [2, 7]);
  const ring = range(12).map((at) => [at, (at + 1) % 12]);
  const pairs = range(12).flatMap((i) =>
    range(12)
      .slice(i + 1)
      .map((j) => [i, j]),
  );
  const grid = [...ring.filter(([at]) => at % 3 < 2), ...range(9).map((at) => [at, at + 3])];
  const matrix = [...differenceRows(12), truth.map(() => 1), truth.map((_, at) => +(at < 3))];

  it.each([
    [{ kind: 'chain', groups }, differenceRows(12, { groups })],
    [{ kind: 'chain', order: 3, positions }, differenceRows(12, { order: 3, positions })],
    [{ kind: 'graph', edges: ring }, edgeRows(ring)],
    [{ kind: 'grid', shape: [4, 3] }, edgeRows(grid)],
    [{ kind: 'pairs' }, edgeRows(pairs)],
    [{ kind: 'matrix', rows: matrix }, matrix],
  ])("reaches the limit of the paper's iteration on structure %#", async (structure, rows) => {
    for (const [height, lambda1] of [
      [40, 1],
      [40, 0],
      [9, 0.5],
    ]) {
      const data = simulate(height, truth);
      const initial = truth.map((value, at) => value + Math.cos(3 * at + 1));
      const coefficientWeights = truth.map((_, at) => at % 3);
      const fusionWeights = rows.map((_, at) => (1 + (at % 2)) * (6 / rows.length));
      const model = await fit(data.X, data.y, {
        ...{ penalty: 'fused-bar', lambda1, lambda2: 1, structure, intercept: false },
        ...{ initial, weights: data.weights, coefficientWeights, fusionWeights },
      });
      const factors = [...coefficientWeights.map((weight) => lambda1 * weight), ...fusionWeights];
      const terms = [...differenceRows(12, { order: 0 }), ...rows].filter((_, k) => factors[k] > 0);
      const expected = lagrangeLimit(
        data,
        terms,
        factors.filter((factor) => factor > 0),
        initial,
      );
      expect(model.converged).toBe(true);
      expect(distance(model.coefficients, expected)).toBeLessThan(1e-5);
      // Zeros and ties are exact.
      for (const term of terms.filter((row) => sum(row.map(Math.abs)) <= 2)) {
        expect(dot(term, model.coefficients) === 0).toBe(Math.abs(dot(term, expected)) < 1e-7);
      }
    }
  });

  it.each([
    ['squared', 100, 12, 8],
    ['squared', 60, 400, 8],
    ['logistic', 500, 12, 6],
  ])(
    'selects the true columns under the %s loss, at %i × %i',
    async (loss, rows, columns, lambda1) => {
      const sparse = blocks([0, 3], [3, 1], [0, 4], [-2, 1], [0, columns - 9]);
      const data = simulate(rows, sparse, { loss });
      const model = await fit(data.X, data.y, { penalty: 'bar', loss, lambda1 });
      expect([...model.coefficients].map(Math.sign)).toEqual(sparse.map(Math.sign));
      expect(model.df).toBe(2);
      // At a fixed point, the loss pulls on each coefficient that lasts with λ/β.
      const pull = pulls(data, model);
      for (const at of [3, 8]) expect(pull[at] * model.coefficients[at]).toBeCloseTo(lambda1, 4);
    },
  );

  it('agrees with denoiseSignal when X is the identity', async () => {
    const y = range(40).map((at) => Math.abs(at - 25) / 4 + Math.sin(at * at));
    for (const order of [1, 2]) {
      const { values } = await denoiseSignal(y, { method: 'bar', order, lambda: 1, sparsity: 0.1 });
      const model = await fit(differenceRows(40, { order: 0 }), y, {
        ...{ penalty: 'fused-bar', lambda1: 0.1, lambda2: 1, intercept: false, initial: y },
        structure: { kind: 'chain', order },
      });
      expect(distance(model.coefficients, values)).toBeLessThan(1e-5);
    }
  });

  it('bears extreme lambdas and starts, and lets a constant column join its neighbours', async () => {
    const { X, y } = simulate(50, truth);
    const coefficientsOf = async (options, matrix = X) => {
      const model = await fit(matrix, y, {
        penalty: 'fused-bar',
        lambda1: 1,
        lambda2: 5,
        ...options,
      });
      expect(model.converged).toBe(true);
      return [...model.coefficients];
    };
    expect(await coefficientsOf({ lambda1: 1e300 })).toEqual(truth.map(() => 0));
    expect(await coefficientsOf({ initial: truth.map(() => 1e-200) })).toEqual(truth.map(() => 0));
    expect(new Set(await coefficientsOf({ lambda1: 0, lambda2: 1e300 })).size).toBe(1);
    const leastSquares = await coefficientsOf({ penalty: 'ridge', lambda1: undefined, lambda2: 0 });
    expect(
      distance(await coefficientsOf({ lambda1: 1e-300, lambda2: 0 }), leastSquares),
    ).toBeLessThan(1e-8);
    const joined = await coefficientsOf(
      {},
      X.map((row) => row.with(4, 7)),
    );
    expect(joined[3]).toBeGreaterThan(1);
    expect(joined[4]).toBe(joined[3]);
  });

  it('counts whole weights as repeated rows, from its own start', async () => {
    const { X, y } = simulate(6, [...truth, ...blocks([0, 24])]);
    const options = { penalty: 'fused-bar', lambda1: 0.1, lambda2: 0.5 };
    const weighted = await fit(X, y, { ...options, weights: y.map(() => 2) });
    const repeated = await fit([...X, ...X], [...y, ...y], options);
    expect(weighted.df).toBeGreaterThan(0);
    expect(distance(weighted.coefficients, repeated.coefficients)).toBeLessThan(1e-6);
  });

  it('has paths that start just empty, and whose models are those fitted alone', async () => {
    const { X, y } = simulate(60, truth);
    const { models, lambda1 } = await fitPath(X, y, { penalty: 'bar', gridSize: 6 });
    const alone = (value) => fit(X, y, { penalty: 'bar', lambda1: value });
    expect(models[0].df).toBe(0);
    expect((await alone(lambda1[0] / 1.1)).df).toBeGreaterThan(0);
    expect(models[3].coefficients).toEqual((await alone(lambda1[3])).coefficients);
  });

  it('finds the blocks by cross-validation', async () => {
    const { X, y } = simulate(80, truth);
    const { model } = await crossValidate(X, y, { penalty: 'fused-bar', gridSize: 6, rule: '1se' });
    expect(distance(model.coefficients, truth)).toBeLessThan(0.3);
    expect(model.df).toBeLessThanOrEqual(4);
  });
});
