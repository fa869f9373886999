import { expect, it } from 'vitest';
import { lossOn } from '../../src/losses/index.js';
import { range, sum } from '../support/regression.js';

const LOSSES = [
  [{ loss: 'logistic' }, [0, 1, 0.3]],
  [{ loss: 'poisson' }, [0, 1, 40]],
  [{ loss: 'gamma' }, [0.01, 1, 40]],
  [{ loss: 'tweedie', power: 1.5 }, [0, 1, 40]],
  [{ loss: 'tweedie', power: 1.2 }, [0, 1, 40]],
];
// Its offset is subtracted from y, so its null model is never given one.
const HUBER = [{ loss: 'huber', threshold: 7 }, [-3, 1, 40]];
// An odd number, and more than one block of the kernel's.
const ROWS = 1031;
const column = (value) => Float64Array.from(range(ROWS, value));
const lossOf = (options, responses) =>
  lossOn(options, { y: column((row) => responses[row % 3]), weights: column((row) => row % 4) });

it.each([...LOSSES, HUBER])('the kernel of %j gives the derivatives', (options, responses) => {
  const loss = lossOf(options, responses);
  const linear = column((row) => (row < 24 ? (row < 12 ? 5000 : -5000) : 60 * Math.sin(row)));
  for (const name of ['residual', 'curvature']) {
    const found = new Float64Array(ROWS);
    loss[`${name}s`]({ linear, intercept: 0.5 }, found);
    const wrong = range(ROWS).filter((_, row) => {
      const weight = loss.weights[row];
      const expected = weight && weight * loss.form.row[name](loss.y[row], linear[row] + 0.5);
      if (!Number.isFinite(expected)) return found[row] !== expected;
      return !(Math.abs(found[row] - expected) <= 1e-12 * Math.abs(expected) + 1e-300);
    });
    expect(wrong, name).toEqual([]);
  }
});

it.each(LOSSES)('the null intercept of %j balances any offset', (options, responses) => {
  const loss = lossOf(options, responses);
  for (const spread of [1e-3, 3, 100]) {
    const offset = column((row) => spread * Math.sin(row));
    const { nullIntercept } = loss.nullModel({ offset, hasIntercept: true, name: 'y' });
    const residuals = new Float64Array(ROWS);
    loss.residuals({ linear: offset, intercept: nullIntercept }, residuals);
    expect(Math.abs(sum(residuals))).toBeLessThan(1e-12 * sum(residuals.map(Math.abs)));
  }
});
