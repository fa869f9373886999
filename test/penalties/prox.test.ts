import { describe, expect, it } from 'vitest';
import { withWorkspace } from '../../kernels/runtime/wasm/workspace.js';
import { seededRandom } from '../../src/core/random.js';
import { pairsFusion } from '../../src/penalties/pairs-fusion.js';
import { readJob } from '../../src/regression/input/job.js';
import { PENALTIES } from '../../src/regression/input/penalty-table.js';
import { judge } from '../support/optimality.js';
import { distance, largest, range, sum } from '../support/regression.js';

const random = seededRandom(1);

/** Isotonic regression by its max-min formula, in cubic time. */
function slowPairsProx(point, lambda) {
  const size = point.length;
  const order = range(size).sort((a, b) => point[a] - point[b]);
  const shifted = order.map((at, rank) => point[at] - lambda * (2 * rank + 1 - size));
  const mean = (first, last) => sum(shifted.slice(first, last + 1)) / (last + 1 - first);
  const level = (rank) =>
    Math.max(
      ...range(rank + 1, (first) =>
        Math.min(...range(size - rank, (more) => mean(first, rank + more))),
      ),
    );
  return range(size, (at) => level(order.indexOf(at)));
}

describe('the exact proxes', () => {
  it.each([
    ['normal', () => random.normal()],
    ['tied', () => Math.round(2 * random.normal())],
    ['heavy-tailed', () => Math.exp(8 * random.normal())],
  ])('fuse all pairs of %s values as the slow formula does', (_, draw) =>
    withWorkspace((workspace) => {
      for (const size of [1, 2, 5, 41]) {
        const fusion = pairsFusion(size, workspace);
        for (const lambda of [0.001, 0.03, 5]) {
          const point = range(size, draw);
          const values = workspace.float64(point);
          fusion.prox(values, lambda);
          expect(distance(values, slowPairsProx(point, lambda))).toBeLessThanOrEqual(
            1e-13 * (1 + largest(point)),
          );
        }
      }
    }),
  );

  it.each(['lasso', 'fused-lasso', 'clustered-lasso', 'oscar'])(
    'meet the optimality conditions of %s',
    async (penalty) => {
      const X = range(12, (row) => range(12, (column) => Number(row === column)));
      for (let trial = 0; trial < 20; trial++) {
        const y = range(12, () => 3 * random.normal());
        const coefficientWeights =
          trial % 2 ? range(12, () => Math.floor(3 * random.uniform())) : undefined;
        const options = { penalty, intercept: false, coefficientWeights };
        const lambdas = {
          lambda1: random.uniform(),
          lambda2: penalty === 'lasso' ? 0 : random.uniform() ** 2,
        };
        const { settings } = await readJob('fit', X, y, options, []);
        withWorkspace((workspace) => {
          const coefficients = workspace.float64(12);
          PENALTIES[penalty]
            .proximal(settings, workspace)
            .prox(workspace.float64(y), lambdas, coefficients);
          expect(
            judge({ X, y }, { ...options, ...lambdas }, { coefficients, intercept: 0 }).violation,
          ).toBeLessThan(1e-8);
        });
      }
    },
  );
});
