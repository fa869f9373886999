import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { denoiseSignal, useBackend } from '../../../src/index.js';
import {
  awkwardProblem,
  distance,
  everyKind,
  objectiveOf,
  solveByAdmm,
  solveByLagrangeBar,
  trendLowerBound,
} from '../../support/signal.js';

const noisyCurve = (length, random) =>
  Array.from({ length }, (_, i) => 3 * Math.sin(12 * (i / length) ** 2) + random.normal());

describe('short signals with gaps, groups, weights, positions and sparsity', () => {
  it.each(everyKind.filter(({ method }) => method !== 'bar'))(
    'are fitted no worse than by ADMM: %o',
    async (kind) => {
      const random = seededRandom(kind.order);
      for (let trial = 0; trial < 25; trial++) {
        const { y, options } = awkwardProblem(random);
        Object.assign(options, kind);
        const result = await denoiseSignal(y, options);
        const objective = objectiveOf(y, options, result.values);
        expect(result.converged).toBe(true);
        expect(result.objective).toBeCloseTo(objective, 9);
        expect(objective).toBeLessThan(objectiveOf(y, options, solveByAdmm(y, options)) + 1e-9);
      }
    },
  );

  it.each([1, 2, 3])("reach the limit of the paper's BAR iteration at order %i", async (order) => {
    const random = seededRandom(order);
    for (let trial = 0; trial < 15; trial++) {
      const problem = awkwardProblem(random);
      const y = problem.y.map((value) => value ?? 0.3);
      const options = { ...problem.options, method: 'bar', order };
      const expected = solveByLagrangeBar(y, options);
      const { values } = await denoiseSignal(y, options);
      expect(distance(values, expected)).toBeLessThan(1e-5);
      if (!options.sparsity) continue;
      expect([...values].map((value) => value === 0)).toEqual(
        expected.map((v) => Math.abs(v) < 1e-9),
      );
    }
  });
});

describe('long signals', () => {
  it.each([2, 3])(
    'have exact trends of order %i, at large lambdas and uneven positions',
    async (order) => {
      const random = seededRandom(order);
      const y = noisyCurve(20_000, random);
      let at = 1.7e9;
      for (const positions of [undefined, y.map(() => (at += Math.exp(2 * random.normal() - 2)))]) {
        for (const span of [100, 4000]) {
          const options = { order, positions, lambda: span ** (order - 0.5) };
          const { values, objective, segments } = await denoiseSignal(y, options);
          expect(Math.abs(1 - trendLowerBound(y, options, values) / objective)).toBeLessThan(1e-8);
          expect(segments.length).toBeLessThan(100);
        }
      }
    },
  );

  it('are cut into pieces for the threads without changing the fit', async () => {
    const random = seededRandom(1);
    const y = noisyCurve(300_000, random).map((value, i) => (i < 100_000 ? i / 1e4 : value));
    for (const lambda of [0.2, 30, 1e5]) {
      const fits = [];
      for (const threads of [1, 2]) {
        await useBackend('wasm', { threads });
        fits.push(await denoiseSignal(y, { lambda }));
      }
      const [{ values, objective }, other] = fits;
      expect(distance(values, other.values)).toBe(0);
      expect(
        Math.abs(1 - trendLowerBound(y, { lambda, order: 1 }, values) / objective),
      ).toBeLessThan(1e-8);
    }
  });

  // A vanishing sparsity changes nothing, but keeps the chain from being condensed.
  it.each([2, 3])('have the same BAR fit of order %i when condensed', async (order) => {
    const random = seededRandom(order);
    let at = 0;
    const y = noisyCurve(3000, random).map((value, i) => (i % 700 < 150 ? null : value));
    const options = {
      method: 'bar',
      order,
      lambda: 2,
      positions: y.map(() => (at += Math.exp(random.normal()))),
    };
    const condensed = await denoiseSignal(y, options);
    const whole = await denoiseSignal(y, { ...options, sparsity: 1e-300 });
    expect(condensed.segments.map(({ end }) => end)).toEqual(whole.segments.map(({ end }) => end));
    expect(distance(condensed.values, whole.values)).toBeLessThan(1e-5);
  });
});
