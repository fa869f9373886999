import { describe, expect, it } from 'vitest';
import { crossValidate, dawClusteredLasso, fit, fitPath, loadModel } from '../../src/index.js';
import { describeOnBackends } from '../support/backends.js';
import { countsOf, drawProblem } from '../support/drawn-problems.js';
import { unfinished } from '../support/first-order.js';
import { mean, predictionsByHand, scoreError } from '../support/held-out.js';
import { judge } from '../support/optimality.js';
import { distance, range, simulate, sum } from '../support/regression.js';

const loss = 'poisson';
const small = simulate(40, 8, 5, 0.2);
const [X, counts] = [small.X, countsOf(small)];
const offset = range(40, () => small.random.normal() / 2);
const deviance = (y, mu) => 2 * ((y && y * Math.log(y / mu)) - y + mu);

describe('the Poisson loss', () => {
  it('has the solution that can be found by hand', async () => {
    const model = await fit([[-1], [-1], [1], [1]], [1, 1, 4, 4], { loss, lambda1: 2 });
    // The means are 1.5 and 3.5.
    expect(model.coefficients[0]).toBeCloseTo(Math.log(3.5 / 1.5) / 2, 10);
    expect(model.intercept).toBeCloseTo(Math.log(3.5 * 1.5) / 2, 10);
    const objective = 10 - 2 * Math.log(1.5) - 8 * Math.log(3.5) + Math.log(3.5 / 1.5);
    expect(model.objective).toBeCloseTo(objective, 10);
    const left = (deviance(1, 1.5) + deviance(4, 3.5)) / (deviance(1, 2.5) + deviance(4, 2.5));
    expect(model.devianceExplained).toBeCloseTo(1 - left, 10);
  });

  it.each([
    ...['lasso', 'ridge', 'elastic-net', 'smooth-lasso', 'sparse-ridge-fusion'].map((name) => [
      name,
    ]),
    ...['local-linearity', 'fused-lasso', 'clustered-lasso', 'oscar'].map((name) => [name]),
    ['fused-lasso', { kind: 'chain', order: 2 }],
  ])('meets the optimality conditions of %s %j', async (penalty, structure = undefined) => {
    for (const seed of range(5, (at) => 100 * penalty.length + at)) {
      const { X, y, options } = drawProblem(seed, [loss], penalty);
      const model = await fit(X, y, { ...options, structure });
      const { violation, objective } = judge({ X, y }, { ...options, structure }, model);
      expect(model.converged).toBe(true);
      expect(violation).toBeLessThan(1e-7);
      expect(model.objective / objective).toBeCloseTo(1, 9);
    }
  });

  it.each([
    { penalty: 'bar', lambda1: 2, initial: range(8, () => 1) },
    { penalty: 'fused-bar', lambda1: 1, lambda2: 1, initial: range(8, (at) => 1 + at / 8) },
    { penalty: 'absolute-fused-lasso', lambda1: 2, lambda2: 2 },
    { penalty: 'horses', lambda: 3, alpha: 0.7 },
  ])('takes a log exposure as it takes weighted rates, for $penalty', async (options) => {
    const weights = offset.map(Math.exp);
    const rates = counts.map((count, row) => count / weights[row]);
    const model = await fit(X, counts, { ...options, loss, offset });
    const expected = await fit(X, rates, { ...options, loss, weights });
    expect(model.converged).toBe(true);
    expect(model.clusters.length).toBeGreaterThan(0);
    expect(distance(model.predict(X), expected.predict(X))).toBeLessThan(1e-5);
  });

  it('starts a path at the largest gradient of the model of the offset alone', async () => {
    const { models, lambda1 } = await fitPath(X, counts, { loss, offset, gridSize: 5 });
    const rate = sum(counts) / sum(offset.map(Math.exp));
    const residuals = counts.map((count, row) => count - rate * Math.exp(offset[row]));
    const slopes = range(8, (at) =>
      Math.abs(sum(X.map((row, index) => row[at] * residuals[index]))),
    );
    expect(lambda1[0]).toBeCloseTo(Math.max(...slopes), 8);
    expect(models[0].intercept).toBeCloseTo(Math.log(rate), 10);
    expect(models[0].devianceExplained).toBeCloseTo(0, 10);
  });

  it.each(['lasso', 'ridge', 'fused-lasso'])('scores %s within 0.1%', async (penalty) => {
    const wide = simulate(70, 130, 21, 0.3);
    const y = countsOf(wide, 10);
    const grid = { loss, penalty, folds: 2, offset: y.map((_, row) => Math.sin(row)) };
    grid.gridSize = penalty === 'fused-lasso' ? 4 : 16;
    const near = await crossValidate(wide.X, y, grid);
    const exact = await crossValidate(wide.X, y, { ...grid, tolerance: 1e-9 });
    expect(scoreError(near, exact)).toBeGreaterThan(0);
    expect(scoreError(near, exact)).toBeLessThan(1e-3);
  });

  it('is not upset by a row of weight 0 whose mean overflows', async () => {
    const options = { loss, lambda1: 1 };
    const far = [...X, X[0].map((_, at) => (at < 2 ? 1e6 : 0))];
    const model = await fit(far, [...counts, 1], { ...options, weights: [...X.map(() => 1), 0] });
    expect(model.predict(far)[40]).toBe(Infinity);
    expect(distance(model.coefficients, (await fit(X, counts, options)).coefficients)).toBeLessThan(
      1e-8,
    );
  });

  it('says what is wrong with counts and exposures', async () => {
    const line = [[0], [0], [1], [1]];
    const attempt = (y, options) => fit(line, y, { loss, lambda1: 0, ...options });
    await expect(attempt([1, -2, 0, 1])).rejects.toThrow(/y\[1\] is -2.*never negative/);
    await expect(attempt([0, 0, 0, 0])).rejects.toThrow('Every count in y is 0.');
    expect(await attempt([0, 0, 2, 3])).toMatchObject({
      converged: false,
      warnings: [expect.stringMatching(/only counts of 0/)],
    });
    const exposures = { offset: [10, 90, 200, 800] };
    expect((await attempt([1, 2, 3, 4], exposures)).warnings[0]).toMatch(/give its logarithm/);
    await expect(attempt([1, 2, 3, 4], { ...exposures, intercept: false })).rejects.toThrow(
      /overflows/,
    );
  });
});

describe('an offset', () => {
  it('is taken from y under the squared loss, on condensed rows too', async () => {
    const { X, y, random } = simulate(600, 4, 6);
    const offset = y.map(() => 5 * random.normal());
    const shifted = y.map((value, row) => value + offset[row]);
    const result = await crossValidate(X, shifted, { offset, gridSize: 6, predictions: true });
    const expected = await crossValidate(X, y, { gridSize: 6, predictions: true });
    expect(scoreError(result, expected)).toBeLessThan(1e-9);
    const predictions = expected.predictions.map((value, row) => value + offset[row]);
    expect(distance(result.predictions, predictions)).toBeLessThan(1e-8);
    expect(result.model.devianceExplained).toBeCloseTo(expected.model.devianceExplained, 10);
  });

  it('is met by the optimality conditions under the other losses', async () => {
    for (const seed of range(10)) {
      const { X, y, options, random } = drawProblem(seed, ['squared', 'logistic'], 'fused-lasso');
      options.offset = y.map(() => 3 * random.normal());
      expect(judge({ X, y }, options, await fit(X, y, options)).violation).toBeLessThan(1e-7);
    }
  });

  it('follows its rows into folds and validation sets', async () => {
    const options = { loss, offset, lambda1: 3 };
    const meanDeviance = (predictions) =>
      mean(counts.map((y, row) => deviance(y, predictions[row])));
    const result = await crossValidate(X, counts, { ...options, folds: 4, predictions: true });
    const predictions = await predictionsByHand(X, counts, result.folds, options);
    expect(distance(result.predictions, predictions)).toBeLessThan(1e-7);
    expect(result.scores[0].mean).toBeCloseTo(meanDeviance(predictions), 7);

    const validation = { X, y: counts, offset: offset.toReversed() };
    const { scores, model } = await crossValidate(X, counts, { ...options, validation });
    expect(scores[0].mean).toBeCloseTo(
      meanDeviance(model.predict(X, { offset: validation.offset })),
      7,
    );
    await expect(
      crossValidate(X, counts, { ...options, validation: { X, y: counts } }),
    ).rejects.toThrow('validation.offset');
  });

  it('reaches the scores that tensors certify', async () => {
    const grid = { loss, offset, folds: 2 };
    const near = await crossValidate(X, counts, { ...grid, solver: 'fista' });
    const lambda1 = near.scores.map((score) => score.lambda1);
    const error = scoreError(near, await crossValidate(X, counts, { ...grid, lambda1 }));
    expect(error).toBeGreaterThan(0);
    expect(error).toBeLessThan(1e-3);
  });

  it('reaches the pilots of adaptive weights and of DAW', async () => {
    const moved = offset.map((value) => value + 2);
    const daw = (offset) =>
      dawClusteredLasso(X, counts, { loss, offset, rounds: 1, gridSize: 3, folds: 2 });
    const adaptive = async (offset) => ({
      model: await fit(X, counts, { loss, offset, adaptive: true, lambda1: 1 }),
    });
    for (const call of [daw, adaptive]) {
      const [{ model }, { model: other }] = [await call(offset), await call(moved)];
      expect(distance(model.coefficients, other.coefficients)).toBeLessThan(1e-5);
      expect(model.intercept - other.intercept).toBeCloseTo(2, 5);
    }
  });

  it('is a column of a table, which a saved model reads again', async () => {
    const table = { a: X.map(([a]) => a), logYears: offset, counts: [null, ...counts.slice(1)] };
    const options = { loss, lambda1: 1, standardize: false };
    const named = { response: 'counts', offset: 'LOGYEARS', dropMissing: true };
    const model = loadModel(JSON.stringify(await fit(table, { ...options, ...named })));
    const column = table.a.map((a) => [a]);
    const plain = await fit(column.slice(1), counts.slice(1), {
      ...options,
      offset: offset.slice(1),
    });
    expect(model.toJSON()).toMatchObject({
      version: 2,
      featureNames: ['a'],
      offsetColumn: 'logYears',
    });
    const rates = plain.predict(column);
    const expected = rates.map((rate, row) => rate * Math.exp(offset[row]));
    expect(distance(model.predict(table), expected)).toBeLessThan(1e-12);
    expect(
      distance(model.predict({ a: table.a, t: offset }, { offset: 't' }), expected),
    ).toBeLessThan(1e-12);
    expect(() => model.predict({ a: table.a })).toThrow(/"logYears", which is the model's offset/);
    expect(loadModel(JSON.stringify(plain)).predict({ a: table.a }).warnings[0]).toMatch(
      /fitted with an offset/,
    );
    expect(() => plain.predict(column, { offset: [1] })).toThrow('offset has 1 values');
    expect(() => plain.predict(column, { offsets: offset })).toThrow(/offsets/);
  });
});

describeOnBackends('counts on tensors', () => {
  const options = { loss, offset, lambda1: 8, lambda2: 0 };

  it('come near the fit with no finisher', async () => {
    const reached = await unfinished(X, counts, { ...options, solver: 'fista' });
    const { coefficients } = await fit(X, counts, { loss, offset, lambda1: 8 });
    expect(distance(reached, coefficients)).toBeLessThan(1e-3);
  });
});
