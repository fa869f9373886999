import * as tf from '@tensorflow/tfjs-core';
import { describe, expect, it } from 'vitest';
import { adaptiveStep } from '../../../../kernels/tensor/regression/adaptive-step/index.js';
import { combineRows } from '../../../../kernels/tensor/regression/combine-rows/index.js';
import { correlateRows } from '../../../../kernels/tensor/regression/correlate-rows/index.js';
import { fuseChains } from '../../../../kernels/tensor/regression/fuse-chains/index.js';
import { fusePairs, pairEdges } from '../../../../kernels/tensor/regression/fuse-pairs/index.js';
import { GAP_TERMS, sumGapTerms } from '../../../../kernels/tensor/regression/gap-terms/index.js';
import {
  accelerate,
  descend,
  lossSlopes,
  shrink,
} from '../../../../kernels/tensor/regression/gradient-steps/index.js';
import { reduceRows } from '../../../../kernels/tensor/regression/reduce-rows/index.js';
import { runningSums } from '../../../../kernels/tensor/regression/running-sums/index.js';
import { softmaxSlopes } from '../../../../kernels/tensor/regression/softmax-slopes/index.js';
import { multiplySparseRows } from '../../../../kernels/tensor/regression/sparse-rows/index.js';
import { sparseStep } from '../../../../kernels/tensor/regression/sparse-step/index.js';
import { withWorkspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { seededRandom } from '../../../../src/core/random.js';
import { withScope } from '../../../../src/core/run.js';
import { LOSSES } from '../../../../src/losses/index.js';
import { chainFusion } from '../../../../src/penalties/chain-fusion.js';
import { pairsFusion } from '../../../../src/penalties/pairs-fusion.js';
import { uploadSparse } from '../../../../src/solvers/regression/first-order/tensors.js';
import { differenceMatrix, readStructure } from '../../../../src/structures/index.js';
import { describeOnBackends } from '../../../support/backends.js';
import { binomial } from '../../../support/binomial-loss.js';
import { distance, dot, largest, range, sum } from '../../../support/regression.js';

const random = seededRandom(3);
const normal = () => Math.fround(random.normal());
const positive = () => Math.fround(random.uniform());
const matrix = (rows, columns, make = normal) => range(rows, () => range(columns, make));
const transposed = (rows) => rows[0].map((_, column) => rows.map((row) => row[column]));
const eachEntry = (rows, make) =>
  rows.map((row, fit) => row.map((value, at) => make(value, fit, at)));

/** Runs a kernel on nested arrays, and returns its outputs likewise. */
async function run(kernel, arrays, attributes = {}, more = {}) {
  const inputs = Object.fromEntries(
    Object.entries(arrays).map(([name, array]) => [name, tf.tensor(array)]),
  );
  const outputs = kernel({ ...inputs, ...more }, attributes);
  const results = await Promise.all(outputs.map((output) => output.array()));
  tf.dispose([inputs, outputs]);
  return results;
}

function expectClose(actual, expected) {
  expect(actual.map((row) => row.length)).toEqual(expected.map((row) => row.length));
  expect(distance(actual.flat(), expected.flat())).toBeLessThan(
    1e-5 * (1 + largest(expected.flat())),
  );
}

describeOnBackends('the kernels of a regression step', (backend) => {
  const shapes = [
    [1, 1, 1],
    [1, 7, 2],
    [2, 4, 8],
    [3, 37, 13],
    [5, 130, 301],
  ];

  // These fill each size of tile unevenly, and take more than one stretch.
  const long = [
    [37, 9, 1100],
    [9, 1100, 35],
    [1, 3, 2100],
    [7, 131, 150],
    [29, 33, 140],
    [59, 35, 129],
  ];

  it.each([...shapes, ...long])('multiplies %i fits with %i × %i', async (fits, rows, length) => {
    const [vectors, X] = [matrix(fits, length), matrix(rows, length)];
    const factors = matrix(fits, rows, () => (random.uniform() < 0.7 ? 0 : normal()));
    const products = (left, right) => left.map((a) => right.map((b) => dot(a, b)));
    expectClose((await run(correlateRows, { vectors, matrix: X }))[0], products(vectors, X));
    expectClose(
      (await run(combineRows, { factors, matrix: X }))[0],
      products(factors, transposed(X)),
    );
  });

  it.each(shapes)('gives the slopes of %i fits of %i rows', async (fits, rows) => {
    const [predictors, intercepts] = [matrix(fits, rows), matrix(fits, 1)];
    const [y, weights] = [range(rows, (row) => row % 2), matrix(fits, rows, positive)];
    for (const [loss, mean] of [
      [LOSSES.squared, (value) => value],
      [LOSSES.logistic, (value) => 1 / (1 + Math.exp(-value))],
      [LOSSES.poisson, Math.exp],
      [binomial, (value) => 3 / (1 + Math.exp(-value))],
    ]) {
      const slopesAt = (offsets) =>
        eachEntry(
          predictors,
          (value, fit, at) => weights[fit][at] * (mean(value + offsets[fit][0]) - y[at]),
        );
      const moved = slopesAt(intercepts).map((row, fit) => [intercepts[fit][0] - sum(row) / rows]);
      const results = await run(
        lossSlopes,
        { predictors, intercepts, y, weights },
        { loss, interceptStep: 1 / rows },
      );
      expectClose(results[0], slopesAt(moved));
      expectClose(results[1], moved);
    }
  });

  it.each(shapes)('descends, shrinks and accelerates %i fits of %i', async (fits, size) => {
    const [point, next, previous] = range(3, () => matrix(fits, size));
    const [steps, factors] = [matrix(fits, 1, positive), range(size, positive)];
    expectClose(
      (await run(descend, { point, gradient: next, steps }))[0],
      eachEntry(point, (value, fit, at) => value - steps[fit][0] * next[fit][at]),
    );
    expectClose(
      (await run(shrink, { values: point, thresholds: steps, factors }))[0],
      eachEntry(
        point,
        (value, fit, at) =>
          Math.sign(value) * Math.max(Math.abs(value) - steps[fit][0] * factors[at], 0),
      ),
    );

    // Odd fits step against their momentum.
    const moves = eachEntry(next, (value, fit, at) => value - previous[fit][at]);
    const from = eachEntry(
      next,
      (value, fit, at) => value + (fit % 2 ? 0.5 : -0.5) * moves[fit][at],
    );
    const aged = range(fits, (fit) => [fit % 2 ? 0 : 5]);
    const results = await run(accelerate, {
      next,
      previous,
      point: from,
      ages: matrix(fits, 1, () => 4),
    });
    expectClose(
      results[0],
      eachEntry(next, (value, fit, at) => value + (fit % 2 ? 0 : 5 / 8) * moves[fit][at]),
    );
    expect(results[1]).toEqual(aged);
  });

  it.each([...shapes, [2, 600, 515]])(
    'sums the terms of %i gaps, of %i and %i',
    async (fits, size, rows) => {
      const [result, descended, descendedAgain, pulled, unclipped] = range(5, () =>
        matrix(fits, size),
      );
      const [slopes, weights] = [matrix(fits, rows), matrix(fits, rows, () => 0.5 + positive())];
      const needed = { result, descended, descendedAgain, unclipped, slopes, weights };
      const optional = {
        ...{ pulled, errors: matrix(fits, size, positive) },
        ...{ slack: matrix(fits, 1), reciprocals: range(size, positive) },
      };
      for (const more of [{}, optional]) {
        const [sums] = await run(sumGapTerms, { ...needed, ...more });
        sums.forEach((found, fit) => {
          const [beta, values] = [result[fit], descended[fit]];
          const rounding = values.map((value) => Math.abs(value) / 2 ** 24);
          const error = largest(more.errors?.[fit] ?? [0]);
          const residuals = values.map(
            (value, at) => Math.abs(descendedAgain[fit][at] - value) + rounding[at] + error,
          );
          const worst = (terms) =>
            largest(terms.map((term, at) => term * (more.reciprocals?.[at] ?? 0)));
          const expected = {
            largestResidual: worst(residuals),
            largestRounding: worst(rounding),
            weightedResiduals: dot(residuals, beta.map(Math.abs)),
            squaredResiduals: dot(residuals, residuals),
            squaredRounding: dot(rounding, rounding),
            penalty: dot(values, beta) - dot(unclipped[fit], beta),
            squares: more.pulled ? dot(pulled[fit], beta) : 0,
            interceptSlope: sum(slopes[fit]),
            squaredSlopes: sum(slopes[fit].map((slope, at) => slope ** 2 / weights[fit][at])),
            slack: more.slack?.[fit][0] ?? 0,
          };
          GAP_TERMS.forEach((name, at) => {
            const scale = name.endsWith('Rounding') ? expected[name] : 1 + Math.abs(expected[name]);
            expect(Math.abs(found[at] - expected[name]), name).toBeLessThanOrEqual(1e-5 * scale);
          });
        });
      }
    },
  );

  it.each([1, 37, 601])(
    'adapts steps of %i values to the curvature of their moves',
    async (size) => {
      // The last boost, the curvature times the safe step, and the boost that should follow.
      const cases = [
        [0, 0.5, 1],
        [4, 0.1, 4.4],
        [4, 0.225, 2.8],
        [8, 0.25, 2.8],
        [2, 1, 1],
        [31, 0.01, 32],
      ];
      const [point, before, gradient, pulled] = range(4, () => matrix(cases.length, size));
      const steps = matrix(cases.length, 1, positive);
      for (const more of [{}, { pulled }]) {
        const push = eachEntry(
          gradient,
          (value, fit, at) => value * steps[fit][0] + (more.pulled?.[fit][at] ?? 0),
        );
        const trail = cases.map(([boost, curvature], fit) => [
          ...before[fit],
          ...push[fit].map((value, at) => value - curvature * (point[fit][at] - before[fit][at])),
          boost,
        ]);
        const boosts = cases.map(([, , boost]) => [boost]);
        const found = await run(adaptiveStep, { point, gradient, steps, trail, ...more });
        expectClose(
          found[0],
          eachEntry(point, (value, fit, at) => value / boosts[fit][0] - push[fit][at]),
        );
        expectClose(
          found[1],
          point.map((row, fit) => [...row, ...push[fit], ...boosts[fit]]),
        );
        expectClose(found[2], boosts);
      }
    },
  );

  it('caps the product of a huge strength and a huge factor', async () => {
    const [values, huge, factors] = [[[3, -2, 5, 1]], [[1e30]], [1e30, 0, 1e30, 1e30]];
    expect(
      (await run(shrink, { values, thresholds: huge, factors }))[0].flat().map(Math.abs),
    ).toEqual([0, 2, 0, 0]);
    const [fused] = await run(
      fuseChains,
      { values, strengths: huge, edges: factors },
      { steps: 4 },
    );
    expectClose(fused, [[0.5, 0.5, 3, 3]]);
  });

  it.each(shapes)('reduces %i rows of %i', async (fits, size) => {
    const values = matrix(fits, size, positive);
    for (const [isMaximum, reduce] of [
      [false, sum],
      [true, largest],
    ]) {
      const [reduced] = await run(reduceRows, { values }, { isMaximum });
      expectClose(
        reduced,
        values.map((row) => [reduce(row)]),
      );
    }
  });

  /** Each has its kernel, its edges for a size, and its exact prox. */
  const fusions = {
    chains: [
      fuseChains,
      (size) => Float64Array.from(range(size, (at) => (at % 211 === 5 ? 0 : 1 + positive()))),
      chainFusion,
    ],
    pairs: [fusePairs, pairEdges, (edges, workspace) => pairsFusion(edges.length, workspace)],
  };

  describe.each(Object.entries(fusions))('fuses %s', (name, [operation, edgesFor, fusionOf]) => {
    // `cpu` has the exact version, so there the definition is called by name.
    const { portable } = operation.definition;
    const kernel = backend === 'cpu' ? (...given) => tf.tidy(() => portable(...given)) : operation;
    const problemOf = (size) => {
      const edges = edgesFor(size);
      // Whole numbers tie.
      const values = matrix(4, size, () => (positive() < 0.2 ? Math.round(normal()) : normal()));
      const strengths = [0, 0.3, 1.5, 1e20].map((own) => [name === 'pairs' ? own / size : own]);
      const exact = withWorkspace((workspace) =>
        values.map((row, fit) => {
          const point = workspace.float64(row);
          fusionOf(edges, workspace).prox(point, strengths[fit][0]);
          return [...point];
        }),
      );
      return { inputs: { values, strengths, edges: [...edges] }, exact };
    };

    it.each([1, 2, 7, 37, backend === 'cpu' ? 70 : 1100])(
      'of %i as the host does',
      async (size) => {
        const { inputs, exact } = problemOf(size);
        const [fused, signs, errors] = await run(kernel, inputs, {
          steps: Math.min(size + 1, size > 100 ? 30 : 14),
        });
        expectClose(fused, exact);
        if (backend === 'wasm') return;
        expect(largest(errors.flat())).toBeLessThan(1e-6);
        expectClose((await run(kernel, { ...inputs, signs }, { steps: 1 }))[0], exact);
      },
    );

    if (backend === 'wasm') return;
    it('and says where one step has not been enough', async () => {
      const { inputs, exact } = problemOf(37);
      const [fused, , errors] = await run(kernel, inputs, { steps: 1 });
      const isWrong = fused.map((row, fit) => distance(row, exact[fit]) > 1e-5);
      expect(isWrong).toContain(true);
      expect(errors.map((row) => largest(row) > 0)).toEqual(isWrong);
    });
  });

  it.each(shapes)(
    'multiplies %i fits with a sparse %i × %i and its transpose',
    (fits, count, size) =>
      withScope(async (scope) => {
        const rows = matrix(count, size, () => (random.uniform() < 0.9 ? 0 : normal()));
        rows[0][0] = 1;
        const structure = await readStructure(
          { kind: 'matrix', rows },
          { count: size, of: 'columns' },
        );
        const sparse = uploadSparse(differenceMatrix(structure), scope);
        for (const [dense, tensors] of [
          [rows, sparse.matrix],
          [transposed(rows), sparse.transposed],
        ]) {
          const vectors = matrix(fits, dense[0].length);
          const [products] = await run(multiplySparseRows, { vectors }, {}, tensors);
          const expected = vectors.map((vector) => dense.map((row) => dot(row, vector)));
          expectClose(products, expected);

          const [point, thresholds] = [matrix(fits, dense.length), matrix(fits, 1, positive)];
          const factors = range(dense.length, positive);
          for (const isDual of [false, true]) {
            const step = { vectors, point, thresholds, factors };
            expectClose(
              (await run(sparseStep, step, { isDual }, tensors))[0],
              eachEntry(point, (start, fit, at) => {
                const value = start + (isDual ? 1 : -1) * expected[fit][at];
                const excess = Math.max(Math.abs(value) - thresholds[fit][0] * factors[at], 0);
                return isDual ? value - Math.sign(value) * excess : Math.sign(value) * excess;
              }),
            );
          }
        }
      }),
  );
});

describeOnBackends('the kernels of losses that link rows or classes', () => {
  it.each([
    [1, []],
    [37, [1, 2, 20]],
    [1031, []],
    [1031, [5, 10, 11, 700, 1030]],
  ])('adds up rows of %i values, anew from %j', async (size, cuts) => {
    const values = matrix(3, size);
    const places = range(size, (at) => at - (cuts.findLast((cut) => cut <= at) ?? 0));
    const [sums] = await run(runningSums, { values, places });
    expectClose(
      sums,
      eachEntry(values, (_, fit, at) => sum(values[fit].slice(at - places[at], at + 1))),
    );
  });

  it('gives the slopes of the multinomial loss, where exp alone would overflow', async () => {
    const [classes, rows] = [3, 37];
    const predictors = matrix(2, classes * rows);
    const intercepts = [range(classes, normal), [128, 127, -128]];
    const members = range(classes * rows, (at) =>
      Number((at % rows) % 3 === Math.floor(at / rows)),
    );
    const weights = matrix(2, classes * rows, positive);
    const [slopes] = await run(softmaxSlopes, { predictors, intercepts, members, weights });
    const odds = (fit, label, row) =>
      Math.exp(predictors[fit][label * rows + row] + intercepts[fit][label]);
    const expected = eachEntry(weights, (weight, fit, at) => {
      const total = sum(range(classes, (label) => odds(fit, label, at % rows)));
      return weight * (odds(fit, Math.floor(at / rows), at % rows) / total - members[at]);
    });
    expectClose(slopes, expected);
  });
});
