import { expect } from 'vitest';
import { fit } from '../../src/index.js';
import { describeOnBackends } from '../support/backends.js';
import { describeReferenceCases } from '../support/reference-cases.js';
import { largest } from '../support/regression.js';

const isConvexFit = ({ call, options }) => call === 'fit' && !/bar|absolute/.test(options.penalty);

describeOnBackends('the convex reference fits', () => {
  describeReferenceCases('fit', isConvexFit, async ({ input, options, expect: known }) => {
    const model = await fit(input.X, input.y, options);
    expect(model.converged).toBe(true);
    expect(Math.abs(model.objective / known.objective - 1)).toBeLessThan(1e-6);
    if ('df' in known) expect(model.df).toBe(known.df);

    const errors = known.coefficients.map((value, at) =>
      value === null ? 0 : value - model.coefficients[at],
    );
    expect(largest(errors)).toBeLessThanOrEqual(1e-3 * largest(known.coefficients));

    const expected = input.X.map((row) => {
      const predictor = row.reduce(
        (sum, value, at) => sum + value * (known.coefficients[at] ?? model.coefficients[at]),
        known.intercept,
      );
      return options.loss === 'logistic' ? 1 / (1 + Math.exp(-predictor)) : predictor;
    });
    const range = Math.max(...expected) - Math.min(...expected);
    const misses = model.predict(input.X).map((value, row) => value - expected[row]);
    expect(largest(misses)).toBeLessThanOrEqual(1e-3 * range);
  });
});
