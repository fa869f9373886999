// The conversions of docs/migrating.md, against figures that the scripts in fixtures/peers recorded
// from glmnet 4.1, genlasso 1.6.1 and scikit-image 0.19.
import { describe, expect, it } from 'vitest';
import { crossValidate, denoiseImage, denoiseSignal, fit } from '../src/index.js';
import families from './fixtures/peers/families.json';
import python from './fixtures/peers/python.json';
import r from './fixtures/peers/r.json';
import { distance, dot, sum } from './support/regression.js';

const X = { data: r.X, rows: 20, columns: 6 };
const { y, weights } = r;
const n = y.length;

describe('from glmnet', () => {
  const spread = Math.sqrt(dot(y, y) / n - (sum(y) / n) ** 2);
  const factors = r.factors.map((factor) => (factor * 6) / sum(r.factors));

  it.each([
    ['lasso', { lambda1: n * 0.3 }],
    ['unscaled', { lambda1: n * 0.3, standardize: false }],
    ['weighted', { lambda1: sum(weights) * 0.3, weights }],
    ['bounded', { lambda1: n * 0.1, lower: -0.75, upper: [1.5, Infinity, 0, 1, 1, 1] }],
    ['ridge', { penalty: 'ridge', lambda2: (n * 0.3) / spread }],
    [
      'elasticNet',
      {
        penalty: 'elastic-net',
        lambda1: n * 0.3 * 0.4,
        lambda2: (n * 0.3 * 0.6) / spread,
        coefficientWeights: factors,
        fusionWeights: factors,
      },
    ],
    [
      'binomial',
      {
        penalty: 'elastic-net',
        loss: 'logistic',
        lambda1: n * 0.05 * 0.4,
        lambda2: n * 0.05 * 0.6,
      },
    ],
  ])('gives the %s fit', async (name, options) => {
    const model = await fit(X, options.loss ? r.labels : y, { standardize: true, ...options });
    expect(distance([model.intercept, ...model.coefficients], r[name])).toBeLessThan(1e-6);
  });

  it('gives the Poisson fit with an offset, and its deviance ratio', async () => {
    const model = await fit(X, y.map(Math.floor), {
      ...{ penalty: 'elastic-net', lambda: n * 0.3, alpha: 0.4, standardize: true },
      ...{ loss: 'poisson', offset: weights.map(Math.log) },
    });
    expect(distance([model.intercept, ...model.coefficients], r.poisson)).toBeLessThan(1e-6);
    expect(model.devianceExplained).toBeCloseTo(r.explained[0], 7);
  });

  it('scores and chooses as cv.glmnet does', async () => {
    const lambda1 = r.errors.map((_, step) => n * 2 ** (2 - step));
    for (const [index, rule] of ['min', '1se'].entries()) {
      const tuned = await crossValidate(X, y, { lambda1, folds: r.folds, standardize: true, rule });
      expect(
        distance(
          tuned.scores.map(({ mean }) => mean),
          r.errors,
        ),
      ).toBeLessThan(1e-6);
      expect(tuned.lambda1 / n).toBe(r.chosen[index]);
    }
  });
});

describe("from glmnet's other families", () => {
  const { weights, time, event, labels, amounts, successes } = families;
  const byRows = (data) => ({ data, rows: weights.length, columns: data.length / weights.length });

  it.each([
    ['cox', { time, event }, { loss: 'cox', ties: 'breslow' }],
    ['multinomial', labels, { loss: 'multinomial' }],
    ['grouped', labels, { loss: 'multinomial', grouped: true }],
    ['mgaussian', byRows(families.Y), { grouped: true }],
    ['gamma', amounts, { loss: 'gamma' }],
    ['tweedie', amounts.map((amount, row) => amount * event[row]), { loss: 'tweedie', power: 1.5 }],
    ['binomial', successes.map((count, row) => count / weights[row]), { loss: 'logistic' }],
  ])('%s', async (name, response, options) => {
    const shared = { weights, standardize: true, lambda1: sum(weights) * 0.03 };
    const { coefficients } = await fit(byRows(families.X), response, { ...shared, ...options });
    expect(coefficients).toHaveLength(families[name].length);
    expect(distance(coefficients, families[name])).toBeLessThan(1e-6);
  });
});

describe('from genlasso', () => {
  it.each([
    ['generalized', { penalty: 'generalized-lasso', structure: { kind: 'chain', order: 2 } }],
    ['fused', { penalty: 'fused-lasso', lambda1: 0.5 * 30 }],
  ])('gives the %s fit', async (name, options) => {
    const { coefficients } = await fit(X, y, { intercept: false, lambda2: 30, ...options });
    expect(distance(coefficients, r[name])).toBeLessThan(1e-6);
  });

  it.each([
    ['signal', {}],
    ['trend', { order: 3, positions: r.positions }],
  ])('gives the %s', async (name, options) => {
    const { values } = await denoiseSignal(y, { lambda: 3, ...options });
    expect(distance(values, r[name])).toBeLessThan(1e-6);
  });

  it('gives the picture, with the rows of an R matrix as the width', async () => {
    const picture = { data: Float64Array.from(y), width: 4, height: 5, channels: 1 };
    const { image } = await denoiseImage(picture, { lambda: 1, tolerance: 1e-6 });
    expect(distance(image.data, r.picture)).toBeLessThan(1e-3);
  });
});

describe('from scikit-image', () => {
  it.each([
    ['grey', python.picture.filter((_, at) => at % 3 === 0), 1],
    ['colour', python.picture, 3],
  ])('gives the %s picture, in 0–255', async (name, pixels, channels) => {
    const { image } = await denoiseImage(
      { data: Float32Array.from(pixels), width: 5, height: 4, channels },
      { method: 'tv-isotropic', lambda: 255 * 0.1, colorSpace: 'separate', tolerance: 1e-6 },
    );
    expect(
      distance(
        image.data,
        python[name].map((value) => 255 * value),
      ),
    ).toBeLessThan(0.1);
  });

  it('gives the signal', async () => {
    const signal = python.picture.slice(0, 20).map((value) => value / 255);
    const { values } = await denoiseSignal(signal, { lambda: 0.1 });
    expect(distance(values, python.signal)).toBeLessThan(1e-6);
  });
});
