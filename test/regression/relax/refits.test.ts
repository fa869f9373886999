import { describe, expect, it } from 'vitest';
import {
  crossValidate,
  dawClusteredLasso,
  fit,
  fitPath,
  loadModel,
  useBackend,
} from '../../../src/index.js';
import { LOSS_CASES, lossProblem, penaltyCases, violationOf } from '../../support/any-loss.js';
import { distance, dot, largest, range, simulate, sum } from '../../support/regression.js';

const PENALTIES = Object.entries(penaltyCases(9, 3)).filter(
  ([name]) => !['ridge', 'local-linearity'].includes(name),
);
const LOSS_NAMES = Object.keys(LOSS_CASES);
const membersOf = ({ clusters }) => clusters.map(({ members }) => members);
const bendsOf = ({ coefficients: b }) =>
  range(b.length - 2, (at) => Math.abs(b[at] - 2 * b[at + 1] + b[at + 2]) > 1e-9);

/** The loss has no slope along any cluster if a model of the clusters' summed columns is optimal with no penalty. */
function slopeAlongClusters({ X, y, options }, model) {
  const signs = model.coefficients.map(Math.sign);
  const summed = X.map((row) =>
    membersOf(model).map((members) => sum(members.map((at) => signs[at] * row[at]))),
  );
  const coefficients = model.clusters.map(({ value }) => Math.abs(value));
  const plain = { ...options, penalty: 'lasso', lambda1: 0, intercept: model.options.intercept };
  return violationOf({ X: summed, y }, plain, { coefficients, intercept: model.intercept });
}

describe('relax', () => {
  it.each(PENALTIES)('keeps the zeros and ties of %s, and nothing else', async (name, given) => {
    const turn = PENALTIES.findIndex(([other]) => other === name);
    for (const loss of ['squared', LOSS_NAMES[1 + (turn % (LOSS_NAMES.length - 1))]]) {
      const problem = lossProblem(loss, 60, 9, turn);
      const options = { penalty: name, ...given, ...problem.options };
      const penalised = await fit(problem.X, problem.y, options);
      const relaxed = await fit(problem.X, problem.y, { ...options, relax: true });
      expect(relaxed).toMatchObject({ converged: true, warnings: [] });
      expect(membersOf(relaxed)).toEqual(membersOf(penalised));
      expect(relaxed.devianceExplained).toBeGreaterThan(penalised.devianceExplained);
      expect(relaxed.standardErrors.map((error) => error > 0)).toEqual(
        Array.from(relaxed.coefficients, (value) => value !== 0),
      );
      if (name === 'second differences') {
        expect(bendsOf(relaxed)).toEqual(bendsOf(penalised));
        expect(relaxed.df).toBe(penalised.df);
      } else if (!relaxed.intercepts)
        expect(slopeAlongClusters(problem, relaxed)).toBeLessThan(1e-7);
    }
  });

  it('fits a straight line where no second difference is left', async () => {
    const { X, y } = simulate(30, 12);
    const structure = { kind: 'chain', order: 2 };
    const line = await fit(X, y, {
      penalty: 'fused-lasso',
      structure,
      lambda1: 0.01,
      lambda2: 1e5,
      relax: true,
    });
    const terms = X.map((row) => [sum(row), dot(row, range(12))]);
    const plain = await fit(terms, y, { lambda1: 0, relax: true });
    const [level, slope] = plain.coefficients;
    expect(
      distance(
        line.coefficients,
        range(12, (at) => level + slope * at),
      ),
    ).toBeLessThan(1e-9);
    expect(line.standardErrors[0]).toBeCloseTo(plain.standardErrors[0], 9);
  });

  it('ties standardised values, and counts whole weights as repeated rows', async () => {
    const { X: even, y } = simulate(20, 8);
    const X = even.map((row) => row.map((value, at) => value * (1 + at)));
    const options = {
      penalty: 'fused-lasso',
      lambda1: 2,
      lambda2: 8,
      standardize: true,
      relax: true,
    };
    const weighted = await fit(X, y, {
      ...options,
      weights: range(20, (row) => 1 + Number(row < 5)),
    });
    const repeated = await fit([...X, ...X.slice(0, 5)], [...y, ...y.slice(0, 5)], options);
    expect(weighted.clusters.some(({ members }) => members.length > 1)).toBe(true);
    expect(distance(weighted.coefficients, repeated.coefficients)).toBeLessThan(1e-9);
    expect(distance(weighted.standardErrors, repeated.standardErrors)).toBeLessThan(1e-9);
  });

  it('stays within bounds, and gives no standard error at one', async () => {
    const { X, y } = simulate(40, 4, 2, 0);
    const model = await fit(X, y, { lambda1: 20, upper: 1.8, relax: true });
    const rest = await fit(
      X.map((row) => [row[2]]),
      y,
      { lambda1: 0, offset: X.map(([first]) => 1.8 * first), relax: true },
    );
    expect([...model.coefficients]).toEqual([1.8, 0, expect.closeTo(rest.coefficients[0], 9), 0]);
    expect(model.standardErrors).toEqual([null, 0, expect.closeTo(rest.standardErrors[0], 9), 0]);
    expect(model).toMatchObject({ df: 1, warnings: [] });
  });

  it('shares an effect evenly between copies of a column, and gives the others their errors', async () => {
    const { X, y } = simulate(30, 4, 3);
    const options = { penalty: 'elastic-net', lambda1: 0.1, lambda2: 5, relax: true };
    const plain = await fit(X, y, options);
    const doubled = await fit(
      X.map((row) => [...row, row[0]]),
      y,
      options,
    );
    const [first, ...others] = plain.coefficients;
    expect(distance(doubled.coefficients, [first / 2, ...others, first / 2])).toBeLessThan(1e-4);
    const errors = plain.standardErrors.slice(1).map((error) => expect.closeTo(error, 9));
    expect(doubled.standardErrors).toEqual([null, ...errors, null]);
    expect(doubled).toMatchObject({
      df: 4,
      converged: true,
      warnings: [expect.stringMatching(/collinear.* 2 of/)],
    });
  });

  it('does not fit the rounding of a cluster that is constant', async () => {
    const { X: values, y } = simulate(30, 1);
    const X = values.map(([value], row) => [
      value,
      ...range(3, (level) => 0.1 * Number(row % 3 === level)),
    ]);
    const model = await fit(X, y, {
      penalty: 'fused-lasso',
      lambda1: 0,
      lambda2: 1e4,
      fusionWeights: [0, 1, 1],
      initial: [0, 1, 1, 1],
      relax: true,
    });
    const plain = await fit(values, y, { lambda1: 0 });
    expect(largest(model.coefficients)).toBeLessThan(10);
    expect(distance(model.predict(X), plain.predict(values))).toBeLessThan(1e-9);
  });

  it('interpolates, with a warning and no standard errors, where clusters outnumber rows', async () => {
    const { X, y } = simulate(10, 30);
    const model = await fit(X, y, {
      penalty: 'elastic-net',
      lambda1: 0.1,
      lambda2: 5,
      relax: true,
    });
    expect(distance(model.predict(X), y)).toBeLessThan(1e-8);
    expect(largest(model.coefficients)).toBeLessThan(3);
    expect(model).toMatchObject({
      df: 9,
      warnings: [expect.stringMatching(/too many for standard errors/)],
    });
    expect(model.standardErrors).toBeUndefined();
  });

  it('says so where the classes are separable', async () => {
    const { X } = simulate(20, 3);
    const y = X.map(([first]) => Number(first > 0));
    const model = await fit(X, y, { loss: 'logistic', lambda1: 1, relax: true });
    expect(model).toMatchObject({
      converged: false,
      warnings: [expect.stringMatching(/refit has no minimum/)],
    });
    expect(model.standardErrors).toBeUndefined();
    expect(model.classify(X)).toEqual(y);
  });

  it('is refused by a penalty that selects nothing', async () => {
    const { X, y } = simulate(10, 3);
    await expect(fit(X, y, { penalty: 'ridge', lambda2: 1, relax: true })).rejects.toThrow(
      /relax does not apply to the ridge/,
    );
  });

  it('is saved, and printed with a caution', async () => {
    const { X, y } = simulate(30, 4);
    const model = await fit(X, y, { lambda1: 3, upper: 1, relax: true });
    const saved = JSON.parse(JSON.stringify(model));
    expect(loadModel(saved).toJSON()).toEqual(model.toJSON());
    expect(loadModel(saved).summary()).toMatch(
      /relaxed lasso[^]*standard error[^]*ignore the selection/,
    );
    expect(() => loadModel({ ...saved, standardErrors: [1] })).toThrow(
      /standardErrors has 1 values/,
    );
  });
});

describe('relax on a grid', () => {
  const { X, y } = simulate(36, 12, 4);
  const folds = range(36, (row) => row % 3);
  const options = { penalty: 'fused-lasso', lambda2: 3, relax: true };
  const lambda1 = [20, 6, 1];

  it('gives a path the models of single fits', async () => {
    const { models } = await fitPath(X, y, { ...options, lambda1 });
    for (const model of models) {
      const alone = await fit(X, y, { ...options, lambda1: model.lambda1 });
      expect(distance(model.coefficients, alone.coefficients)).toBeLessThan(1e-9);
      expect(distance(model.standardErrors, alone.standardErrors)).toBeLessThan(1e-9);
    }
  });

  it('refits in every fold, on the host and on a device', async () => {
    await useBackend('wasm');
    const byHand = [];
    for (const lambda of lambda1) {
      const models = await Promise.all(
        range(3, (fold) =>
          fit(X, y, {
            ...options,
            lambda1: lambda,
            weights: folds.map((own) => 1.5 * Number(own !== fold)),
          }),
        ),
      );
      byHand.push(X.map((row, at) => models[folds[at]].predict([row])[0]));
    }
    const errors = byHand.map((own) => sum(own.map((value, row) => (value - y[row]) ** 2)) / 36);
    for (const solver of ['auto', 'fista']) {
      const result = await crossValidate(X, y, {
        ...options,
        lambda1,
        folds,
        solver,
        predictions: true,
      });
      expect(
        distance(
          result.scores.map(({ mean }) => mean),
          errors,
        ),
      ).toBeLessThan(1e-8);
      expect(distance(result.predictions, byHand[result.chosen])).toBeLessThan(1e-8);
      expect(result.model.standardErrors).toHaveLength(12);
    }
  });

  it('relaxes only the last stage of DAW', async () => {
    const { stages } = await dawClusteredLasso(X, y, {
      rounds: 1,
      gridSize: [3, 2],
      folds,
      relax: true,
    });
    expect(stages.map((stage) => Boolean(stage.standardErrors))).toEqual([false, true]);
    expect(slopeAlongClusters({ X, y, options: { loss: 'squared' } }, stages[1])).toBeLessThan(
      1e-7,
    );
  });
});
