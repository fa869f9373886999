import { describe, expect, it } from 'vitest';
import { crossValidate, dawClusteredLasso, fit, loadModel } from '../../../src/index.js';
import { distance, dot, range, simulate, sum } from '../../support/regression.js';

const columns = 8;
const data = simulate(60, columns, 4, 0.3);
const [X, y] = [data.X.slice(0, 24), data.y.slice(0, 24)];
const validation = { X: data.X.slice(24), y: data.y.slice(24) };
const gridSize = [6, 3];
const pairs = range(columns).flatMap((i) => range(columns - i - 1, (step) => [i, i + 1 + step]));

/** The fused lasso on the columns in the order of `last`, by `fitter`, in their own order again. */
async function reorderedFit(last, fitter) {
  const order = range(columns).sort((a, b) => last[a] - last[b]);
  const fitted = await fitter((rows) => rows.map((row) => order.map((column) => row[column])));
  return {
    ...fitted,
    fused: range(columns, (at) => (fitted.model ?? fitted).coefficients[order.indexOf(at)]),
  };
}

/** The paper's (3.17) as it is written: rows added to X, and huge weights for infinite ones. */
async function literalRound(rows, response, last, fused, { lambda1, lambda2 }, weight = 1) {
  const added = range(columns, (i) =>
    range(
      columns,
      (j) => Math.sqrt(lambda2) * (Number(i === j) - (last[i] * last[j]) / dot(last, last)),
    ),
  );
  const inverse = (value) => Math.min(1 / Math.abs(value), 1e7);
  return fit([...rows, ...added], [...response, ...added.map(() => 0)], {
    penalty: 'clustered-lasso',
    lambda1,
    lambda2: lambda1,
    coefficientWeights: fused.map(inverse),
    fusionWeights: pairs.map(([i, j]) => inverse(fused[i] - fused[j])),
    weights: [...rows.map(() => weight), ...added.map(() => 1)],
    intercept: false,
  });
}

describe('dawClusteredLasso', () => {
  it('follows the paper, round after round', async () => {
    const shared = { validation, gridSize, intercept: false };
    const lambdas = { lambda1: 0.4, lambda2: 3 };
    const { stages, model, converged } = await dawClusteredLasso(X, y, { ...shared, ...lambdas });
    expect([stages.length, converged]).toEqual([3, true]);
    expect(model).toBe(stages[2]);

    let expected = (await crossValidate(X, y, { ...shared, penalty: 'clustered-lasso' })).model;
    expect(stages[0].coefficients).toEqual(expected.coefficients);
    for (const stage of stages.slice(1)) {
      const last = expected.coefficients;
      const { fused } = await reorderedFit(last, (reorder) =>
        crossValidate(reorder(X), y, {
          ...shared,
          penalty: 'fused-lasso',
          validation: { ...validation, X: reorder(validation.X) },
        }),
      );
      expected = await literalRound(X, y, last, fused, lambdas);
      expect(distance(stage.coefficients, expected.coefficients)).toBeLessThan(1e-7);
      expect(stage.objective / expected.objective).toBeCloseTo(1, 8);
      expect(stage.df).toBe(new Set(stage.coefficients.filter((value) => value !== 0)).size);
      const tied = pairs.filter(([i, j]) => fused[i] === fused[j]);
      expect(tied.length).toBeGreaterThan(0);
      expect(tied.filter(([i, j]) => stage.coefficients[i] !== stage.coefficients[j])).toEqual([]);
    }
  });

  it('scores each fold with pilots that have not seen it', async () => {
    const folds = y.map((_, row) => row % 2);
    const shared = { folds, gridSize, intercept: false };
    const lambdas = { lambda1: 0.4, lambda2: 3 };
    const { scores, stages } = await dawClusteredLasso(X, y, { ...shared, ...lambdas, rounds: 1 });

    const halves = (values, fold) => values.filter((_, row) => folds[row] === fold);
    const weights = range(12, () => 2);
    const splits = await Promise.all(
      [0, 1].map(async (fold) => {
        const [rows, response] = [halves(X, 1 - fold), halves(y, 1 - fold)];
        const last = (await fit(rows, response, { ...stages[0].options, weights })).coefficients;
        const error = (beta) =>
          sum(halves(X, fold).map((row, at) => (dot(row, beta) - halves(y, fold)[at]) ** 2)) / 24;
        return { rows, response, last, error };
      }),
    );
    // The fused stage's grid is that of all rows, and each fold orders the columns for itself.
    const { scores: grid } = await reorderedFit(stages[0].coefficients, (reorder) =>
      crossValidate(reorder(X), y, { ...shared, penalty: 'fused-lasso' }),
    );
    let best = { error: Infinity };
    for (const { lambda1, lambda2 } of grid) {
      const options = { penalty: 'fused-lasso', lambda1, lambda2, weights, intercept: false };
      const fits = await Promise.all(
        splits.map(({ rows, response, last }) =>
          reorderedFit(last, (reorder) => fit(reorder(rows), response, options)),
        ),
      );
      const error = sum(splits.map((split, fold) => split.error(fits[fold].fused)));
      if (error < best.error) best = { error, fits };
    }
    let expected = 0;
    for (const [fold, { rows, response, last, error }] of splits.entries()) {
      expected += error(
        (await literalRound(rows, response, last, best.fits[fold].fused, lambdas, 2)).coefficients,
      );
    }
    expect(scores[0].mean / expected).toBeCloseTo(1, 7);
  });

  it('is unmoved by the units of standardised columns, under either loss', async () => {
    const rescaled = data.X.map((row) => row.map((value, at) => 100 + value * 10 ** at));
    for (const [loss, response] of [
      ['squared', data.y],
      ['logistic', data.labels],
    ]) {
      const options = {
        loss,
        standardize: true,
        gridSize: 3,
        gridRatio: 0.01,
        rounds: 1,
        folds: 3,
      };
      const plain = await dawClusteredLasso(data.X, response, options);
      const other = await dawClusteredLasso(rescaled, response, options);
      expect(plain.converged && plain.model.df > 0).toBe(true);
      expect(distance(plain.model.predict(data.X), other.model.predict(rescaled))).toBeLessThan(
        1e-6,
      );
    }
  });

  it('gives an empty model for a constant response, and saves it', async () => {
    const { model, converged } = await dawClusteredLasso(
      X,
      y.map(() => 4),
      { gridSize },
    );
    expect([converged, model.df, model.intercept]).toEqual([true, 0, 4]);
    expect(loadModel(JSON.stringify(model)).options).toEqual(model.options);
    expect(model.summary()).toContain('DAW');
  });

  it('reports progress by stage', async () => {
    const seen = new Set();
    await dawClusteredLasso(X, y, {
      gridSize: 2,
      rounds: 1,
      onProgress: ({ stage }) => seen.add(stage),
    });
    expect([...seen]).toContain('cross-validating, stage 3 of 3');
  });

  it.each([
    [{ rounds: 0 }, /rounds must be a whole number/],
    [{ round: 1 }, /Did you mean "rounds"/],
    [{ penalty: 'lasso' }, /no option "penalty"/],
    [{ folds: 3, validation }, /Leave one out/],
  ])('refuses bad options (%#)', async (options, message) => {
    await expect(dawClusteredLasso(X, y, options)).rejects.toThrow(message);
  });
});

it('searches a round whose augmentation is stiff, and scores it within 0.1%', async () => {
  const { X, y } = simulate(30, 6, 8);
  const options = { folds: 2, rounds: 1 };
  const searched = await dawClusteredLasso(X, y, { ...options, lambda2: 1e5 });
  const { lambda1, lambda2, mean } = searched.scores[searched.chosen];
  const exact = await dawClusteredLasso(X, y, { ...options, lambda1, lambda2 });
  expect(searched.converged).toBe(true);
  expect(Math.abs(mean / exact.scores[0].mean - 1)).toBeLessThan(1e-3);
});
