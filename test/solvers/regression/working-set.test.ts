import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { WorkingSet } from '../../../kernels/host/regression/working-set/index.js';
import { withWorkspace } from '../../../kernels/runtime/wasm/workspace.js';
import { seededRandom } from '../../../src/core/random.js';
import { crossValidate } from '../../../src/index.js';
import { DescentSolver } from '../../../src/solvers/regression/descent/index.js';
import { range, simulate } from '../../support/regression.js';

it('a working set has the columns in use and those that press hardest', () => {
  const random = seededRandom(1);
  for (let trial = 0; trial < 200; trial++) {
    const size = 1 + Math.floor(40 * random.uniform());
    const draw = (values) =>
      range(size, () => values[Math.floor(values.length * random.uniform())]);
    const slopes = draw(range(15, (at) => at - 7));
    const [coefficients, factors] = [
      draw([0, 0, 0, 0, 0, 0, 0, 1]),
      draw([0, 1, 1, 1, 1, 1, 2, 2, 2]),
    ];
    const [lower, upper] = [draw([0, -1, -1]), draw([0, 1, 1])];
    const pressures = slopes.map((slope, at) => {
      if (coefficients[at] || !factors[at]) return Infinity;
      return (slope > 0 ? upper : lower)[at] ? Math.abs(slope) / (2 * factors[at]) : 0;
    });
    const room = Math.max(3, pressures.filter((own) => own === Infinity).length);
    const waiting = pressures.filter((own) => own > 0.7 && own < Infinity).sort((a, b) => b - a);
    const least = waiting.length > room ? waiting[room - 1] : 0;
    const isListed = (at) => pressures[at] > 0.7 && pressures[at] >= least;

    withWorkspace((workspace) => {
      const copy = (values) => workspace.float64(values);
      const terms = { factors: copy(factors), lower: copy(lower), upper: copy(upper) };
      const set = new WorkingSet(size, workspace, terms);
      expect(set.choose(copy(slopes), copy(coefficients), 2, 0.7, 3)).toBe(least);
      expect([...set.list]).toEqual(range(size).filter(isListed));
      expect(set.isViolated(copy(slopes), 2)).toBe(
        pressures.some((own, at) => own > 1 && !isListed(at)),
      );
    });
  }
});

describe('on a tall dense X, the scores that first-order steps leave', () => {
  const { X: measured, labels } = simulate(1300, 8, 1, 0.9);
  const dummies = measured.map(([first], row) => [
    first,
    ...range(11, (level) => Number(row % 11 === level)),
  ]);

  it.each([
    ['measurements', measured, { penalty: 'fused-lasso', lambda2: 0.5 }],
    ['dummies', dummies, { penalty: 'group-lasso', groups: range(12, Math.sign), lambda2: 0.5 }],
  ])('are those of exact fits: %s', async (_, X, penalty) => {
    const options = {
      ...penalty,
      loss: 'logistic',
      folds: 2,
      lambda1: range(14, (at) => 2 ** (4 - at)),
    };
    const exact = await crossValidate(X, labels, { ...options, tolerance: 1e-9 });
    const steps = vi.spyOn(DescentSolver.prototype, 'solve');
    onTestFinished(() => steps.mockRestore());
    steps.mockResolvedValue({
      coefficients: new Float64Array(X[0].length),
      intercept: 0,
      iterations: 0,
    });
    const { scores, converged } = await crossValidate(X, labels, options);
    expect(converged).toBe(true);
    expect(scores.map(({ mean }, at) => mean / exact.scores[at].mean)).toEqual(
      range(14, () => expect.closeTo(1, 3)),
    );
  });
});
