import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { solve } from '../../../src/core/run.js';
import { partitionAtPrice, partitionWithBreaks } from '../../../src/solvers/signal/partition.js';
import { DEVIANCES, drawCount, sum } from '../../support/signal.js';

/** The least error with each number of breaks, from every start of every last segment. */
function leastErrors({ y, weights, groupStarts, minLength, loss, samples }) {
  const length = y.length / samples;
  const errorOf = (start, end) => {
    const [values, w] = [y.slice(start, end), weights.slice(start, end)];
    const mean = sum(values.map((value, i) => w[i] * value)) / sum(w);
    return sum(values.map((value, i) => w[i] && w[i] * DEVIANCES[loss](value, mean)));
  };
  const best = [[0]];
  for (let end = 1; end <= length; end++) {
    const first = groupStarts.findLast((start) => start < end);
    const size = groupStarts.find((start) => start >= end) - first;
    best[end] = [];
    for (let start = first; start <= end - Math.min(minLength, size); start++) {
      const error = sum(
        Array.from({ length: samples }, (_, k) => errorOf(k * length + start, k * length + end)),
      );
      best[start].forEach((before, count) => {
        const breaks = count + Number(start > first);
        best[end][breaks] = Math.min(best[end][breaks] ?? Infinity, before + error);
      });
    }
  }
  return best[length];
}

const inKernels = (problem, work) =>
  solve({}, (run, { workspace }) => {
    const [y, weights] = [workspace.float64(problem.y), workspace.float64(problem.weights)];
    return work({ ...problem, y, weights, groupStarts: Int32Array.from(problem.groupStarts) }, run);
  });

const SCALED = {
  squared: (v) => 2 * v - 9,
  poisson: (v) => Math.max(0, v - 3),
  logistic: (v) => Math.min(1, Math.max(0, v - 3) / 4),
};

function problemsOf(loss, samples) {
  const cell = fc.tuple(
    fc.integer({ min: 0, max: 9 }),
    fc.constantFrom(1, 1, 0.01, 7),
    fc.boolean(),
  );
  const point = fc.array(cell, { minLength: samples, maxLength: samples });
  return fc
    .record({
      groups: fc.array(fc.array(point, { maxLength: 20, size: 'max' }), {
        minLength: 1,
        maxLength: 3,
      }),
      minLength: fc.integer({ min: 1, max: 5 }),
    })
    .filter(({ groups }) => groups.flat().length > 0)
    .map(({ groups, minLength }) => {
      const cells = Array.from({ length: samples }, (_, k) => groups.flat().map((one) => one[k]));
      return {
        y: cells.flat().map(([value]) => SCALED[loss](value)),
        weights: cells.flatMap((own, k) =>
          own.map(([, weight, isMissing]) => (k > 0 && isMissing ? 0 : weight)),
        ),
        groupStarts: [0, ...groups.map((_, at) => groups.slice(0, at + 1).flat().length)],
        ...{ minLength, loss, samples },
      };
    });
}

describe('the partition', () => {
  it.each([
    ['squared', 1, 60],
    ['poisson', 1, 15],
    ['logistic', 1, 15],
    ['squared', 3, 12],
    ['poisson', 2, 8],
  ])(
    'is the best at any price, and for any number of breaks: %s, %i samples',
    (loss, samples, numRuns) =>
      fc.assert(
        fc.asyncProperty(
          problemsOf(loss, samples),
          fc.constantFrom(0, 0.3, 5, 60),
          (given, price) =>
            inKernels(given, async (problem, run) => {
              const least = leastErrors(given);
              const { error, breaks } = await partitionAtPrice(problem, price, run);
              const totals = least.map((one, count) => one + price * count);
              expect(error + price * breaks).toBeCloseTo(Math.min(...totals), 8);
              for (const [breaks, error] of least.entries()) {
                const exact = await partitionWithBreaks(problem, breaks, run);
                expect([exact.breaks, exact.error]).toEqual([breaks, expect.closeTo(error, 8)]);
                // As for a problem too large to solve break by break.
                const near = await partitionWithBreaks(problem, breaks, run, 0);
                expect(near.breaks).toBe(breaks);
                expect(near.error - near.excess).toBeLessThan(error + 1e-8);
              }
            }),
        ),
        { seed: 1, numRuns },
      ),
  );

  it.each(['poisson', 'logistic'])(
    'prunes no start that could win, in long series of %s counts',
    async (loss) => {
      const random = seededRandom(1);
      for (let trial = 0; trial < 24; trial++) {
        const [length, minLength, price] = [400, [1, 2, 3, 20][trial % 4], [2, 6, 13][trial % 3]];
        const weights = Array.from({ length }, () =>
          trial < 12 ? 1 : 1 + Math.floor(4 * random.uniform()),
        );
        const counts = weights.map((weight, i) => {
          const rate = [2, 4, 0.1, 3][Math.floor(i / 100)];
          return loss === 'poisson'
            ? drawCount(random, weight * rate)
            : Math.min(weight, drawCount(random, (weight * rate) / 5));
        });
        const y = counts.map((count, i) => count / weights[i]);
        // A segment's deviance is that of its points about ½, less that of its mean.
        const about = (value) => DEVIANCES[loss](value, 0.5);
        const best = [sum(y.map((value, i) => weights[i] * about(value))) - price];
        for (let end = 1; end <= length; end++) {
          best[end] = Infinity;
          for (let start = end - 1, count = 0, weight = 0; start >= 0; start--) {
            [count, weight] = [count + counts[start], weight + weights[start]];
            if (end - start < minLength) continue;
            best[end] = Math.min(best[end], best[start] + price - weight * about(count / weight));
          }
        }
        const given = { y, weights, groupStarts: [0, length], minLength, loss };
        await inKernels(given, async (problem, run) => {
          const { error, breaks } = await partitionAtPrice(problem, price, run);
          expect(error + price * breaks).toBeCloseTo(best[length], 7);
        });
      }
    },
  );
});
