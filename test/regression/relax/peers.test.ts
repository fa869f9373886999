import { describe, expect, it } from 'vitest';
import { fit } from '../../../src/index.js';
import recorded from '../../fixtures/peers/relax.json';
import { distance } from '../../support/regression.js';
import { compress } from '../../support/sparse.js';

/** A strong penalty on only these terms leaves the coefficients a, a, 0, b, c, c. */
const FACE = {
  penalty: 'fused-lasso',
  lambda1: 1000,
  lambda2: 1000,
  coefficientWeights: [0, 0, 1, 1e-4, 0, 0],
  fusionWeights: [1, 0, 0, 0, 1],
  relax: true,
};
const spread = (rows) => rows.flatMap(([, a, b, c]) => [a, a, 0, b, c, c]);

describe("a refit beside R's", () => {
  it.each(Object.entries(recorded.cases))('%s', async (name, { y, options, estimates, errors }) => {
    // Under a lasso one of three classes would be 0 in the fourth column.
    const face =
      name === 'multinomial' ? { ...FACE, coefficientWeights: [0, 0, 1, 0, 0, 0] } : FACE;
    for (const X of [recorded.X, compress(recorded.X)]) {
      const model = await fit(X, y, { ...face, ...options });
      expect(model).toMatchObject({ converged: true, warnings: [] });
      expect(model.df).toBe(3 * Math.min(estimates.length, 2));
      expect(distance(model.coefficients, spread(estimates))).toBeLessThan(1e-6);
      expect(distance(model.standardErrors, spread(errors))).toBeLessThan(1e-6);
      if (errors[0][0] === null) expect(model.interceptErrors).toBeUndefined();
      else {
        const firsts = (rows) => rows.map(([intercept]) => intercept);
        expect(distance(model.intercepts ?? [model.intercept], firsts(estimates))).toBeLessThan(
          1e-6,
        );
        expect(distance(model.interceptErrors, firsts(errors))).toBeLessThan(1e-6);
      }
    }
  });
});
