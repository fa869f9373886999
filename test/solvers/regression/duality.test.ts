import { describe, expect, it } from 'vitest';
import { Run, withScope } from '../../../src/core/run.js';
import { fit, fitPath, loadModel } from '../../../src/index.js';
import { penaltyRows } from '../../../src/penalties/any-matrix.js';
import { readJob } from '../../../src/regression/input/job.js';
import { buildEstimator } from '../../../src/regression/plan.js';
import { dualNorm } from '../../../src/solvers/regression/duality/dual-norm.js';
import { anyMatrixTerms, proximalTerms } from '../../../src/solvers/regression/duality/terms.js';
import { LOSS_CASES, lossProblem, penaltyCases, violationOf } from '../../support/any-loss.js';
import { distance, largest, range, sum } from '../../support/regression.js';

const runningSums = (values) => range(values.length, (at) => sum(values.slice(0, at + 1)));

describe('the dual norm', () => {
  // They have no constant or linear part.
  const slopes = [3, -5, 0, -1, 7, -4];
  const falling = slopes.map(Math.abs).sort((a, b) => b - a);
  const ofSorted = (values, weights) =>
    Math.max(...runningSums(values).map((total, at) => total / runningSums(weights)[at]));
  const second = { kind: 'chain', order: 2 };

  it.each([
    ['lasso', { coefficientWeights: [1, 1, 1, 1, 2, 0] }, [2, 0], 5 / 2, [0, 0, 0, 0, 0, -4]],
    ['elastic-net', {}, [2, 9], 7 / 2],
    ['ridge', {}, [0, 9], 0, slopes],
    ['group-lasso', { groups: [0, 0, 1, 1, 2, 2] }, [0, 1], Math.hypot(7, 4) / Math.SQRT2],
    ['fused-lasso', {}, [0, 2], largest(runningSums(slopes)) / 2, range(6, () => 0.5)],
    ['oscar', {}, [1, 2], ofSorted(falling, [11, 9, 7, 5, 3, 1])],
    [
      'fused-lasso',
      { structure: second },
      [0, 1],
      largest(runningSums(runningSums(slopes))),
      range(6),
    ],
  ])('of %s with %j is its closed form', async (penalty, options, strengths, expected, free) => {
    const lambdas = { lambda1: strengths[0], lambda2: strengths[1] };
    const isAdded = penalty === 'fused-lasso';
    const given = Float64Array.from(slopes, (slope, at) => slope + (isAdded ? free[at] : 0));
    const { settings } = await readJob('fit', [slopes], [1], { penalty, ...options }, []);
    const found = await withScope((scope) => {
      const { seminorm } = options.structure
        ? anyMatrixTerms(penaltyRows(settings), lambdas, { run: new Run('wasm', false, {}) })
        : proximalTerms(buildEstimator(penalty, settings, scope.workspace).penalty, lambdas);
      return dualNorm(seminorm, given, 1e-10);
    });
    expect(found.norm).toBeCloseTo(expected, 7);
    expect(distance(found.free, free ?? range(6, () => 0))).toBeLessThan(1e-9);
  });
});

describe('the duality gap', () => {
  const cases = penaltyCases(8, 1);
  const some = [0, 1, 2, 1, 1, 0, 2, 1];
  const OPTIONS = [
    ...Object.entries(cases).map(([penalty, own]) => ({ penalty, ...own })),
    { penalty: 'lasso', lambda1: 1, coefficientWeights: some },
    { penalty: 'fused-lasso', lambda2: 1 },
    { ...cases['second differences'], lambda1: 0 },
    { penalty: 'fused-lasso', lambda2: 1, upper: 0.2, intercept: false },
    { penalty: 'elastic-net', ...cases['elastic-net'], lower: 0, upper: 0.3 },
  ].filter(({ penalty }) => !/bar|absolute/.test(penalty));

  it.each(Object.keys(LOSS_CASES))('bounds what is left to gain, and closes: %s', async (name) => {
    const problem = lossProblem(name, 45, 8, 1);
    const overstated = [];
    for (const own of OPTIONS) {
      const options = { ...problem.options, ...own, dualityGap: true };
      const label = JSON.stringify(own);
      const best = await fit(problem.X, problem.y, options);
      expect(violationOf(problem, options, best), label).toBeLessThan(1e-6);
      expect(best.dualityGap, label).toBeLessThan(1e-7 * Math.abs(best.objective));
      const early = await fit(problem.X, problem.y, { ...options, maxIterations: 2 });
      const excess = early.objective - best.objective;
      if (excess < 1e-8) continue;
      expect(early.dualityGap, label).toBeGreaterThan(excess - 1e-11);
      overstated.push(early.dualityGap / excess);
    }
    expect(overstated.length).toBeGreaterThan(4);
    expect(Math.min(...overstated)).toBeLessThan(3);
  });

  it('is given on request, in paths too, and is saved', async () => {
    const { X, y } = lossProblem('squared', 24, 8, 2);
    const [, model] = (await fitPath(X, y, { gridSize: 2, maxIterations: 1, dualityGap: true }))
      .models;
    expect(model.dualityGap).toBeGreaterThan(0);
    expect(loadModel(JSON.stringify(model)).dualityGap).toBe(model.dualityGap);
    expect((await fit(X, y, { lambda1: 1 })).dualityGap).toBeUndefined();
    await expect(fit(X, y, { penalty: 'bar', lambda1: 1, dualityGap: true })).rejects.toThrow(
      'convex',
    );
  });
});
