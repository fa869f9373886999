// The losses on tensors, against the float64 solvers.
import { describe, expect, it } from 'vitest';
import { SCORING_GAP } from '../../../src/solvers/regression/first-order/types.js';
import { linearPart } from '../../../src/solvers/regression/problem.js';
import { responsesTo } from '../../support/every-solver.js';
import { certify } from '../../support/first-order.js';
import { distance, largest, range, simulate } from '../../support/regression.js';

const { X, y } = simulate(60, 6, 2, 0.1);
const { survival, classes, pair, amounts } = responsesTo(X, y);
const { time, event } = survival;
const shifted = X.map((row) => row.map((value) => 50 + 3 * value));
const weights = range(60, (row) => (row % 5) / 2);
const offset = range(60, (row) => Math.sin(row) / 2);
const grid = [8, 4, 2, 1].map((lambda1) => ({ lambda1, lambda2: 0.5 }));

describe('fista', () => {
  it.each([
    ['tied times', { time, event }, { loss: 'cox', standardize: true }],
    ['strata and starts', survival, { loss: 'cox', penalty: 'fused-lasso', weights }],
    ['Breslow', survival, { loss: 'cox', ties: 'breslow', offset: offset.map((own) => own - 200) }],
    ['classes', classes, { loss: 'multinomial', weights, standardize: true }],
    [
      'grouped classes',
      classes,
      { loss: 'multinomial', grouped: true, penalty: 'fused-lasso', standardize: true },
    ],
    ['two responses', pair, { grouped: true, lower: -0.1 }],
    ['gamma', amounts, { loss: 'gamma', offset }],
    ['Tweedie', amounts, { loss: 'tweedie', power: 1.4 }],
    ['Huber', y.map((value) => 1000 + value), { loss: 'huber', threshold: 3 }],
  ])('certifies fits of %s', (_, response, options) =>
    certify(shifted, response, options, grid, SCORING_GAP, (cases) => {
      for (const { found, exact, problem, objective } of cases) {
        expect(found.converged).toBe(true);
        expect(largest(exact.coefficients)).toBeGreaterThan(0);
        expect(Math.abs(objective(found) / objective(exact) - 1)).toBeLessThan(SCORING_GAP);
        const linear = linearPart({ design: problem.design }, found.coefficients);
        expect(distance(found.linear, linear)).toBeLessThan(1e-5 * (1 + largest(linear)));
      }
    }),
  );
});
