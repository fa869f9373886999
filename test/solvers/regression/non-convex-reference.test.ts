import { expect } from 'vitest';
import { fit } from '../../../src/index.js';
import { distance, largest } from '../../support/signal.js';
import { describeOnBackends } from '../../support/backends.js';
import { describeReferenceCases } from '../../support/reference-cases.js';

const isNonConvexFit = ({ call, options }) =>
  call === 'fit' && /bar|absolute/.test(options.penalty);

describeOnBackends('the BAR and absolute fused reference fits', () => {
  describeReferenceCases('fit', isNonConvexFit, async ({ input, options, expect: known }) => {
    const { coefficients, objective, converged } = await fit(input.X, input.y, options);
    expect(converged).toBe(true);
    if (!known.coefficients)
      return expect(objective).toBeLessThan(known.objectiveAtMost * (1 + 1e-6));
    expect(distance(coefficients, known.coefficients)).toBeLessThan(
      1e-3 * largest(known.coefficients),
    );
    const zeros = (values) => Array.from(values, (value) => value === 0);
    expect(zeros(coefficients)).toEqual(zeros(known.coefficients));
  });
});
