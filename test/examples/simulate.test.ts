import { mean } from 'd3-array';
import { describe, expect, it } from 'vitest';
import { modelError } from '../../examples/papers/support/score.js';
import {
  autoregressive,
  equicorrelated,
  linearSampler,
  seededRandom,
  sharedFactors,
} from '../../examples/papers/support/simulate.js';

const coefficients = [1, -2, 0, 0.5];

describe.each([
  ['autoregressive', autoregressive(0.7), [1, 0.7, 0.49, 0.343]],
  ['equicorrelated', equicorrelated(0.5), [1, 0.5, 0.5, 0.5]],
  ['factor', sharedFactors([1, -1, 2], 0.16), [1.16, -1, 0, 0]],
])("the papers' simulation with %s columns", (_name, covariance, firstRow) => {
  const truth = { coefficients, covariance, sigma: 2 };
  const { X, y } = linearSampler(truth, seededRandom(1))(20_000);

  it('draws the stated covariance', () => {
    firstRow.forEach((expected, j) => {
      expect(mean(X, (row) => row[0] * row[j])).toBeCloseTo(expected, 1);
    });
  });

  it('scores a model by its squared error beyond the noise', () => {
    const observed = mean(X, (row, index) => (y[index] - row[0]) ** 2);
    expect(observed / (modelError([1, 0, 0, 0], truth) + 4)).toBeCloseTo(1, 1);
  });
});
