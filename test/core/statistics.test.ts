import fc from 'fast-check';
import { expect, it } from 'vitest';
import { quantile, select } from '../../src/core/statistics.js';

it('selects what sorting would put at a rank, among ties too', () => {
  const lists = fc.array(fc.integer({ min: -5, max: 20 }), { minLength: 1, maxLength: 60 });
  fc.assert(
    fc.property(lists, fc.nat(), (list, draw) => {
      const rank = draw % list.length;
      expect(select(Float64Array.from(list), rank)).toBe(Float64Array.from(list).sort()[rank]);
    }),
    { seed: 1 },
  );
});

it('gives the quantile that sorting would, with NaN last, and leaves the values alone', () => {
  const value = fc.oneof(fc.integer({ min: -5, max: 20 }), fc.constantFrom(NaN, Infinity));
  const lists = fc.array(value, { minLength: 1, maxLength: 60 });
  fc.assert(
    fc.property(lists, fc.nat(20), (list, twentieths) => {
      const [values, share] = [Float64Array.from(list), twentieths / 20];
      expect(quantile(values, share)).toBe(
        values.toSorted()[Math.floor(share * (list.length - 1))],
      );
      expect([...values]).toEqual(list);
    }),
    { seed: 1 },
  );
});
