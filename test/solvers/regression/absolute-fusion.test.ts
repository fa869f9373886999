import { describe, expect, it } from 'vitest';
import { crossValidate, denoiseSignal, fit, fitPath } from '../../../src/index.js';
import { differenceRows, distance } from '../../support/signal.js';
import { scoreError } from '../../support/held-out.js';
import { blocks, pulls, simulate } from '../../support/non-convex.js';

const penalty = 'absolute-fused-lasso';
const flipped = (length) => blocks([0, 5], [1, 3], [-1, 2], [1, 3], [0, length - 13]);

/**
 * The steepest fall in the objective from raising or lowering the magnitudes of any run of
 * coefficients together. On a chain, every other direction is a mixture of those.
 */
function steepestFall(data, model, { lambda1, lambda2, weights, coefficientWeights, structure }) {
  const pull = pulls(data, model, weights);
  const sizes = [...model.coefficients].map(Math.abs);
  const edgeSlope = (inside, outside, way) => {
    if (sizes[outside] === undefined || structure?.groups[inside] !== structure?.groups[outside])
      return 0;
    return lambda2 * (way * Math.sign(sizes[inside] - sizes[outside]) || 1);
  };
  let steepest = 0;
  for (const way of [1, -1]) {
    sizes.forEach((_, first) => {
      let slope = edgeSlope(first, first - 1, way);
      for (let last = first; sizes[last] === sizes[first] && (way > 0 || sizes[last] > 0); last++) {
        if (structure?.groups[last] !== structure?.groups[first]) break;
        const sign = Math.sign(model.coefficients[last] || pull[last]);
        slope += way * (lambda1 * (coefficientWeights?.[last] ?? 1) - sign * pull[last]);
        steepest = Math.max(steepest, -(slope + edgeSlope(last, last + 1, way)));
      }
    });
  }
  return steepest;
}

describe('the absolute fused lasso', () => {
  it.each([
    ['squared', 60, 20, 4],
    ['squared', 20, 60, 2],
    ['logistic', 120, 30, 1.5],
    // Large enough for a working set.
    ['squared', 100, 1200, 15],
    ['logistic', 100, 1200, 3],
  ])(
    'ends at a local minimum under the %s loss, at %i × %i',
    async (loss, rows, columns, lambda) => {
      const data = simulate(rows, flipped(columns), { loss });
      const plain = { penalty, loss, lambda1: lambda, lambda2: 2 * lambda };
      const weighted = {
        ...plain,
        weights: data.weights,
        coefficientWeights: flipped(columns).map((_, at) => (at === 1 ? 0 : 1 + (at % 2))),
        structure: { kind: 'chain', groups: blocks(['1', 7], ['2', columns - 7]) },
      };
      for (const options of [plain, weighted]) {
        const model = await fit(data.X, data.y, options);
        expect(model.converged).toBe(true);
        expect(model.df).toBeGreaterThan(0);
        expect(steepestFall(data, model, options)).toBeLessThan(1e-6);
      }
    },
  );

  it.each(['squared', 'logistic'])('never raises the %s objective', async (loss) => {
    const { X, y } = simulate(30, flipped(60), { loss });
    const options = { penalty, loss, lambda1: 0.3, lambda2: 0.8 };
    const last = await fit(X, y, options);
    expect(last.iterations).toBeGreaterThan(3);
    let previous = Infinity;
    for (let maxIterations = 1; maxIterations <= last.iterations; maxIterations++) {
      const { objective, converged } = await fit(X, y, { ...options, maxIterations });
      expect(objective).toBeLessThanOrEqual(previous);
      expect(converged).toBe(maxIterations === last.iterations);
      previous = objective;
    }
    const again = await fit(X, y, { ...options, initial: last.coefficients });
    expect(again.objective).toBeLessThanOrEqual(last.objective * (1 + 1e-12));
  });

  it('does not care how each column is coded', async () => {
    const { X, y } = simulate(40, flipped(30));
    const recode = (values) => Array.from(values, (value, at) => (at % 3 ? value : -value));
    const options = { penalty, lambda1: 2, lambda2: 6 };
    const [model, recoded] = await Promise.all([
      fit(X, y, options),
      fit(X.map(recode), y, options),
    ]);
    expect(distance(recode(recoded.coefficients), model.coefficients)).toBeLessThan(1e-8);
  });

  it('finds the global minimum when X is the identity', async () => {
    const y = flipped(30).map((value, at) => 2 * value + Math.sin(at * at));
    const { objective } = await denoiseSignal(y, { method: 'absolute', lambda: 2, sparsity: 0.1 });
    const options = { penalty, lambda1: 0.1, lambda2: 2, intercept: false };
    expect((await fit(differenceRows(30, { order: 0 }), y, options)).objective).toBeCloseTo(
      objective,
      9,
    );
  });

  it('gives one magnitude to each group when lambda2 is huge', async () => {
    const { X, y } = simulate(60, flipped(13));
    const structure = { kind: 'chain', groups: blocks([1, 5], [2, 8]) };
    const { clusters } = await fit(X, y, { penalty, lambda1: 0, lambda2: 1e200, structure });
    expect(clusters.map(({ members }) => members.length)).toEqual([5, 8]);
  });

  it('has paths that start just empty, and is tuned by cross-validation', async () => {
    const truth = blocks([0, 5], [1, 12], [0, 8]).map((value, at) => (at % 2 ? value : -value));
    const { X, y } = simulate(80, truth);
    const { models, lambda1 } = await fitPath(X, y, { penalty, lambda2: 5, gridSize: 3 });
    expect(models[0].df).toBe(0);
    expect(
      (await fit(X, y, { penalty, lambda1: 0.99 * lambda1[0], lambda2: 5 })).df,
    ).toBeGreaterThan(0);
    const errorOf = async (options) => {
      const { model } = await crossValidate(X, y, { gridSize: [6, 12], ...options });
      return Math.hypot(...truth.map((value, at) => value - model.coefficients[at]));
    };
    expect(await errorOf({ penalty })).toBeLessThan(await errorOf({ penalty: 'fused-lasso' }));
  });

  it('starts its grid of lambda2 as for least squares when one magnitude separates the classes', async () => {
    const { X, y } = simulate(20, flipped(400), { loss: 'logistic' });
    const largest = async (loss) =>
      (await fitPath(X, y, { penalty, loss, lambda1: 100, gridSize: 1 })).lambda2[0];
    const squared = await largest('squared');
    expect(squared).toBeGreaterThan(1);
    expect((await largest('logistic')) / squared).toBeCloseTo(1, 9);
  });

  it('scores logistic fits that nearly interpolate', async () => {
    const { X, y } = simulate(40, flipped(2600), { loss: 'logistic' });
    const grid = { penalty, loss: 'logistic', lambda1: [0.3, 0.1], lambda2: [0.1, 0.02], folds: 3 };
    const near = await crossValidate(X, y, grid);
    const exact = await crossValidate(X, y, { ...grid, tolerance: 1e-9 });
    expect(near.converged).toBe(true);
    expect(scoreError(near, exact)).toBeLessThan(1e-3);
  });

  it('refuses any structure but a chain of order 1', async () => {
    const { X, y } = simulate(20, flipped(13));
    for (const structure of [{ kind: 'pairs' }, { kind: 'chain', order: 2 }]) {
      await expect(fit(X, y, { penalty, lambda1: 1, structure })).rejects.toThrow(/structure/);
    }
  });
});
