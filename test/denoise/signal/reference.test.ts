import { expect } from 'vitest';
import { denoiseSignal } from '../../../src/index.js';
import { describeOnBackends } from '../../support/backends.js';
import { describeReferenceCases } from '../../support/reference-cases.js';

describeOnBackends('denoiseSignal', () => {
  describeReferenceCases(
    'reference cases',
    ({ call }) => call === 'denoiseSignal',
    async ({ input, options, expect: { objective, values } }) => {
      const result = await denoiseSignal(input.y, options);
      expect(result.converged).toBe(true);
      if (objective) expect(Math.abs(result.objective / objective - 1)).toBeLessThan(1e-6);
      const errors = values.map((value, i) => (value === null ? 0 : result.values[i] - value));
      const largest = (list) => Math.max(...list.map(Math.abs));
      expect(largest(errors)).toBeLessThan(1e-3 * largest(values));
    },
  );
});
