import * as tf from '@tensorflow/tfjs-core';
import { expect, it } from 'vitest';
import { solve } from '../../../src/core/run.js';
import { crossValidate, fit } from '../../../src/index.js';
import { readJob } from '../../../src/regression/input/job.js';
import { problemWithWeights } from '../../../src/regression/problem.js';
import { loadRegression } from '../../../src/regression/regression.js';
import { SCORING_GAP } from '../../../src/solvers/regression/first-order/types.js';
import { linearPart } from '../../../src/solvers/regression/problem.js';
import { describeOnBackends } from '../../support/backends.js';
import { certify } from '../../support/first-order.js';
import { distance, largest, range, simulate } from '../../support/regression.js';

const { X, y, labels } = simulate(40, 9, 2, 0.1);

describeOnBackends('ista and fista', () => {
  it.each([
    ['ista', { penalty: 'lasso' }],
    ['fista', { penalty: 'fused-lasso', standardize: true }],
    ['fista', { penalty: 'oscar', intercept: false }],
    ['fista', { penalty: 'sparse-ridge-fusion' }],
    ['fista', { penalty: 'local-constancy', structure: { kind: 'pairs' } }],
    ['fista', { penalty: 'elastic-net', loss: 'logistic', standardize: true }],
  ])('%s comes near the optimum before any finishing, for %j', (name, options) =>
    solve({}, async (run, scope) => {
      const scaled = X.map((row) => row.map((value) => 50 + 3 * value));
      const job = await readJob('fit', scaled, options.loss ? labels : y, options, []);
      if (options.intercept === false) job.X = (await readJob('fit', X, y, options, [])).X;
      const { estimator, matrix, problem, context } = await loadRegression(job, run, scope);
      const halved = job.weights.map((_, row) => 2 * (row % 2));
      const problems = [problem, problemWithWeights(job, matrix, halved, scope.workspace)];
      const fits = [0, 1, 1].map((index, fit) => ({
        problem: index,
        lambdas: { lambda1: 1 + fit, lambda2: 0.7 },
      }));
      const found = await estimator.firstOrder[name](problems, context)(fits);
      for (const [index, fit] of fits.entries()) {
        const exact = await estimator
          .createSolver(problems[fit.problem], context)
          .solve(fit.lambdas);
        expect(distance(found[index].coefficients, exact.coefficients)).toBeLessThan(
          1e-3 * largest(exact.coefficients),
        );
        expect(found[index].intercept).toBeCloseTo(exact.intercept, 2);
      }
    }),
  );

  const shifted = X.map((row) => row.map((value) => 50 + 3 * value));
  const grid = [8, 4, 2, 1].map((lambda1) => ({ lambda1, lambda2: 0.5 }));
  const groups = [0, 1, 0, 2, 2, 2, 1, 3, 0];
  const uneven = [1, 2, 0.5, 1, 3, 1, 0.2, 1, 1];

  it.each([
    { penalty: 'lasso', solver: 'ista' },
    { penalty: 'lasso', loss: 'logistic', standardize: true },
    { penalty: 'ridge' },
    { penalty: 'smooth-lasso', loss: 'logistic' },
    { penalty: 'fused-lasso', standardize: true },
    {
      penalty: 'fused-lasso',
      coefficientWeights: uneven,
      fusionWeights: [1, 0, 1e50, 1, 2, 1, 1, 1],
    },
    { penalty: 'fused-lasso', structure: { kind: 'chain', order: 2 } },
    { penalty: 'fused-lasso', structure: { kind: 'grid', shape: [3, 3] } },
    { penalty: 'clustered-lasso', coefficientWeights: uneven },
    { penalty: 'oscar', loss: 'logistic' },
    { penalty: 'oscar', fusionWeights: range(36, (at) => (at % 5) / 2) },
    { penalty: 'group-lasso', groups, fusionWeights: [9, 0, 20, 3], standardize: true },
    { penalty: 'group-lasso', groups, fusionWeights: [9, 5, 20, 3], lower: -0.1, upper: 0.2 },
    { penalty: 'elastic-net', lower: 0, upper: 0.2 },
    { penalty: 'fused-lasso', lower: -0.1, upper: 0.2 },
    { penalty: 'fused-lasso', lower: uneven.map((bound) => -bound / 20), upper: 0.2 },
    { penalty: 'clustered-lasso', lower: 0, upper: 0.2, standardize: true },
    {
      penalty: 'fused-lasso',
      structure: { kind: 'grid', shape: [3, 3] },
      upper: uneven.map((bound) => bound / 10),
    },
  ])('certifies scores, with the predictors of every row, for %j', (options) =>
    certify(shifted, options.loss ? labels : y, options, grid, SCORING_GAP, (cases) => {
      for (const { found, exact, problem, objective } of cases) {
        expect(found.converged).toBe(true);
        // Only a fit that breaks a bound can be below the minimum.
        expect(Math.abs(objective(found) / objective(exact) - 1)).toBeLessThan(SCORING_GAP);
        const linear = linearPart(problem, found.coefficients);
        expect(distance(found.linear, linear)).toBeLessThan(1e-5 * (1 + largest(linear)));
        const { definition, y, weights, outputs } = problem.loss;
        const odd = definition.create(
          { y, outputs, weights: weights.map((_, row) => row % 2) },
          options,
        );
        const exactLinear = linearPart(problem, exact.coefficients);
        const ratio = odd.value(found) / odd.value({ ...exact, linear: exactLinear });
        expect(Math.abs(ratio - 1)).toBeLessThan(1e-3);
      }
    }),
  );

  it('stops each fit by its own gap, which is no less than its distance from the minimum', () => {
    const wide = simulate(20, 30, 3);
    const lambdas = [500, 30, 2, 1].map((lambda1) => ({ lambda1, lambda2: 0 }));
    return certify(wide.X, wide.y, { solver: 'ista' }, lambdas, 0.5, (cases) => {
      const excesses = cases.map(
        ({ found, exact, objective }) => objective(found) / objective(exact) - 1,
      );
      expect(cases.map(({ found }) => found.converged)).toEqual([true, true, true, true]);
      expect(largest(excesses)).toBeGreaterThan(1e-3);
      expect(largest(excesses)).toBeLessThan(0.5);
      expect(cases[0].found.iterations).toBe(25);
      expect(cases[3].found.iterations).toBeGreaterThan(100);
    });
  });

  it.each([
    { lower: -0.2, upper: 0.3 },
    { lower: 0, upper: range(30, (at) => 0.1 + (at % 7) / 10) },
    { structure: { kind: 'grid', shape: [5, 6] } },
    { penalty: 'group-lasso', groups: range(30, (at) => at % 7), upper: 0.3 },
  ])('has a gap that is no less than the distance from the minimum, with %j', async (more) => {
    const wide = simulate(20, 30, 3);
    const options = { penalty: 'fused-lasso', maxIterations: 12, ...more };
    const lambdas = [30, 15, 8, 4].map((lambda1) => ({ lambda1, lambda2: 6 }));
    const verdicts = [];
    // So few iterations leave real gaps, which only the wider targets may pass.
    for (const gap of [0.3, 3e-2, 3e-3, 3e-4]) {
      await certify(wide.X, wide.y, options, lambdas, gap, (cases) => {
        for (const { found, exact, objective } of cases) {
          verdicts.push(found.converged);
          if (found.converged) expect(1 - objective(exact) / objective(found)).toBeLessThan(gap);
          found.coefficients.forEach((value, at) => {
            expect(value).toBeGreaterThanOrEqual(1.000001 * (more.lower ?? -Infinity));
            expect(value).toBeLessThanOrEqual(
              1.000001 * (more.upper?.[at] ?? more.upper ?? Infinity),
            );
          });
        }
      });
    }
    expect(new Set(verdicts)).toEqual(new Set([true, false]));
  });

  const twins = X.map((row) => row.map((value) => row[0] + 0.02 * value));

  it.each([
    ['a lambda of 0', X, {}, 0, 100],
    ['an unpenalised coefficient', X, { coefficientWeights: uneven.with(3, 0) }, 1, 100],
    ['a lambda below the rounding of float32', X, {}, 1e-9, expect.toBeOneOf([50, 75])],
    ['a gap that falls too slowly', twins, { solver: 'ista' }, 0.1, 216],
    ['too few iterations', twins, { maxIterations: 7 }, 0.1, 7],
    ['annealing', X, { penalty: 'fused-lasso', solver: 'annealing', maxIterations: 9 }, 1, 9],
  ])('gives up early with %s', (_, columns, options, lambda1, iterations) =>
    certify(columns, y, options, [{ lambda1, lambda2: 0 }], SCORING_GAP, ([{ found, problem }]) => {
      expect(found).toMatchObject({ converged: false, iterations });
      const linear = linearPart(problem, found.coefficients);
      expect(distance(found.linear, linear)).toBeLessThan(1e-5 * largest(linear));
    }),
  );

  it('gives the same models and scores as auto, and leaves no tensor behind', async () => {
    const before = tf.memory().numTensors;
    const options = { penalty: 'fused-lasso', lambda1: [4, 1], lambda2: [5, 0.5], folds: 3 };
    const [auto, fista] = await Promise.all(
      ['auto', 'fista'].map((solver) => crossValidate(X, y, { ...options, solver })),
    );
    const means = ({ scores }) => scores.map(({ mean }) => mean);
    expect(distance(means(fista), means(auto))).toBeLessThan(1e-8);
    const ista = await fit(X, y, { ...auto.model.options, solver: 'ista' });
    expect(distance(ista.coefficients, auto.model.coefficients)).toBeLessThan(1e-8);
    expect(ista.clusters.map(({ members }) => members)).toEqual(
      auto.model.clusters.map(({ members }) => members),
    );
    expect(tf.memory().numTensors).toBe(before);
  });
});
