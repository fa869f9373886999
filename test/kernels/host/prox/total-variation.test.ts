import { describe, expect, it } from 'vitest';
import { totalVariationSolver } from '../../../../kernels/host/prox/total-variation/index.js';
import { withWorkspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { seededRandom } from '../../../../src/core/random.js';

function solve(y, lambda, edgeWeights?, weights?) {
  return withWorkspace((workspace) => {
    const values = workspace.float64(y);
    const [edges, points] = [edgeWeights, weights].map((a) => (a ? workspace.float64(a) : null));
    const problem = { y: values, lambda, edgeWeights: edges, weights: points };
    totalVariationSolver(workspace, y.length)(problem, values);
    return [...values];
  });
}

/** The largest breach of the optimality conditions, which any inexact tie breaches by about λ. */
function breach(y, x, lambda, edgeWeights?, weights?) {
  let dual = 0;
  let worst = 0;
  y.forEach((value, i) => {
    dual += (weights?.[i] ?? 1) * (x[i] - value);
    const bound = i + 1 < y.length ? lambda * (edgeWeights?.[i] ?? 1) : 0;
    const step = Math.sign((x[i + 1] ?? x[i]) - x[i]);
    worst = Math.max(worst, step ? Math.abs(dual - step * bound) : Math.abs(dual) - bound);
  });
  return worst;
}

describe('the total-variation kernel', () => {
  const random = seededRandom(1);
  const shapes = {
    noise: () => random.normal(),
    'whole numbers': () => Math.floor(4 * random.uniform()),
    // These two make the scan hand over to the funnel.
    ramp: (t) => 3 * t,
    'waves, then noise': (t) => (t < 0.7 ? Math.sin(9 * t) : random.normal()),
  };

  it.each(Object.keys(shapes))('meets the optimality conditions on %s', (shape) => {
    for (let trial = 0; trial < 400; trial++) {
      const length = 1 + Math.floor(2000 ** random.uniform());
      const draw = (value) => Array.from({ length }, (_, i) => value(i / length));
      const y = draw(shapes[shape]);
      const lambda = 10 ** Math.floor(6 * random.uniform() - 3);
      const edges = trial & 1 ? draw(() => (random.uniform() < 0.01 ? 0 : 1.5)) : undefined;
      const weights = trial & 2 ? draw(() => Math.exp(random.normal())) : undefined;
      const x = solve(y, lambda, edges, weights);
      expect(breach(y, x, lambda, edges, weights)).toBeLessThan(1e-9);
    }
  });

  it('fuses across an infinite edge weight, and gives the mean for a huge lambda', () => {
    expect(solve([0, 2, 9], 1, [Infinity, 0])).toEqual([1, 1, 9]);
    expect(solve([0, 2, 7], 1e308)).toEqual([3, 3, 3]);
  });
});
