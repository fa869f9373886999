// The tensor iterations for a general D, on every backend, against the float64 solution.
import * as tf from '@tensorflow/tfjs-core';
import { expect, it } from 'vitest';
import { fit } from '../../../src/index.js';
import { describeOnBackends } from '../../support/backends.js';
import { distance, range, simulate } from '../../support/regression.js';
import { unfinished } from '../../support/first-order.js';

const { X, y } = simulate(30, 7, 1, 0);
const trend = { penalty: 'generalized-lasso', structure: { kind: 'chain', order: 2 } };
const graph = {
  penalty: 'fused-lasso',
  structure: { kind: 'graph', edges: range(6, (at) => [at + 1, at >> 1]) },
};
const bounds = { lower: -0.2, upper: range(7, (at) => 0.3 + at / 10) };

describeOnBackends('iterations for any structure', () => {
  it.each([
    ['ista', trend, 1e-3],
    ['fista', trend, 1e-3],
    ['annealing', trend, 0.05],
    ['annealing', { penalty: 'clustered-lasso' }, 0.05],
    ['fista', { ...graph, ...bounds }, 1e-3],
    ['annealing', { ...graph, ...bounds }, 0.05],
  ])('%s nears the optimum of %j unaided', async (solver, penalty, bound) => {
    const options = { ...penalty, lambda1: 4, lambda2: 3 };
    const { coefficients } = await fit(X, y, options);
    const tensors = tf.memory().numTensors;
    const reached = await unfinished(X, y, { ...options, solver, maxIterations: 300 });
    expect(distance(reached, coefficients)).toBeLessThan(bound);
    expect(tf.memory().numTensors).toBe(tensors);
  });
});
