import { describe, expect, it } from 'vitest';
import { denoiseImage } from '../../../src/index.js';
import { describeOnBackends } from '../../support/backends.js';
import { shrinkCosines } from '../../support/cosine-reference.js';
import * as reference from '../../support/image-reference.js';
import { describeReferenceCases } from '../../support/reference-cases.js';

const { largestDifference, noisyBlocks, scatteredMask } = reference;
const grey = (data, width) => ({ data, width, height: data.length / width, channels: 1 });

describeOnBackends('denoiseImage', (backend) => {
  describeReferenceCases(
    'the reference cases',
    ({ call }) => call === 'denoiseImage',
    async ({ input, options, expect: expected }) => {
      const result = await denoiseImage({ ...input, data: Float32Array.from(input.data) }, options);
      const reached = reference.objective(
        { ...input, y: input.data, ...options },
        result.image.data,
      );
      expect(Math.abs(reached / expected.objective - 1)).toBeLessThan(2e-5);
      expect(Math.abs(result.objective / expected.objective - 1)).toBeLessThan(2e-5);
      expect(largestDifference(result.image.data, expected.values)).toBeLessThan(0.01);
    },
  );

  it.each([
    [1, 0.2, 0.1, 0.9],
    [255, 51, 25.5, 229.5],
  ])('shrinks a step of %d', async (top, lambda, low, high) => {
    const step = grey(Float32Array.of(0, 0, top, top, 0, 0, top, top), 4);
    const result = await denoiseImage(step, { lambda });
    const expected = [low, low, high, high, low, low, high, high];
    expect(largestDifference(result.image.data, expected)).toBeLessThan(1e-6 * top);
    expect(result).toMatchObject({ converged: true, backend, lambda, warnings: [] });
  });

  describe.each(['tv', 'tv-isotropic'])('with %s', (method) => {
    it.each([0, 0.1])(
      'is as near the optimum as its gap says, at sparsity %d',
      async (sparsity) => {
        const problem = {
          y: noisyBlocks(15, 21),
          height: 15,
          width: 21,
          method,
          lambda: 0.12,
          sparsity,
        };
        const bound = reference.dualValue(
          problem,
          reference.sweeps(problem, undefined, Array(1500).fill(1.8)),
        );
        const result = await denoiseImage(grey(problem.y, 21), { method, lambda: 0.12, sparsity });
        const reached = reference.objective(problem, result.image.data);
        expect(result.gap).toBeLessThanOrEqual(1e-4);
        expect(result.objective / reached).toBeCloseTo(1, 5);
        expect(1 - bound / reached).toBeLessThan(result.gap + 1e-6);
        expect(result.image.data.includes(0)).toBe(sparsity > 0);
      },
    );
  });

  it.each([0, 0.02])(
    'reaches the limit of BAR, with exact regions, at sparsity %d',
    async (sparsity) => {
      const y = noisyBlocks(14, 18, { noise: 0.06 });
      const problem = {
        y,
        height: 14,
        width: 18,
        method: 'bar',
        lambda: 0.01,
        sparsity,
        anchor: y,
      };
      for (let round = 0, dual; round < 25; round++) {
        dual = reference.sweeps(problem, dual, Array(100).fill(1.6));
        problem.anchor = reference.primal(problem, dual);
      }
      const { image, converged } = await denoiseImage(grey(y, 18), {
        method: 'bar',
        lambda: 0.01,
        sparsity,
      });
      expect(converged).toBe(true);
      expect(largestDifference(image.data, problem.anchor)).toBeLessThan(1e-3);
      expect(new Set(image.data).size).toBeLessThanOrEqual(4);
      expect(image.data.includes(0)).toBe(sparsity > 0);
    },
  );

  it.each(['tv', 'tv-isotropic'])(
    'solves %s with no difference that touches the mask',
    async (method) => {
      const mask = scatteredMask(15, 21);
      const problem = { y: noisyBlocks(15, 21), height: 15, width: 21, method, lambda: 0.12, mask };
      const exact = reference.primal(
        problem,
        reference.sweeps(problem, undefined, Array(600).fill(1.8)),
      );
      const result = await denoiseImage(grey(problem.y, 21), {
        method,
        lambda: 0.12,
        mask,
        tolerance: 1e-5,
      });
      expect(largestDifference(result.image.data, exact)).toBeLessThan(2e-3);
      expect(result.objective / reference.objective(problem, exact)).toBeCloseTo(1, 4);
    },
  );

  it('gives bar-dct as its definition does', async () => {
    const y = noisyBlocks(21, 30);
    const result = await denoiseImage(grey(y, 30), { method: 'bar-dct', noise: 0.1 });
    expect(result.lambda).toBeCloseTo(0.75 * 0.1 ** 2, 12);
    expect(
      largestDifference(result.image.data, shrinkCosines(y, [21, 30], result.lambda)),
    ).toBeLessThan(5e-6);
  });

  it('chooses a strength that removes most of the noise', async () => {
    const [clean, noisy] = [0, 0.1].map((noise) => noisyBlocks(42, 45, { noise }));
    const { image, noise } = await denoiseImage(grey(noisy, 45), { tolerance: 1e-2 });
    const error =
      Math.hypot(...image.data.map((value, index) => value - clean[index])) /
      Math.sqrt(clean.length);
    // Every cell of so small a picture has edges in it, which add a little.
    expect(Math.abs(noise / 0.1 - 1)).toBeLessThan(0.15);
    expect(error).toBeLessThan(0.05);
  });
});
