import { afterEach, describe, expect, it, vi } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { denoiseImage, fit } from '../../../src/index.js';
import { largestDifference, noisyBlocks, scatteredMask } from '../../support/image-reference.js';
import {
  isotropicMinimiser,
  volumeEdges,
  volumeObjective,
} from '../../support/volume-reference.js';

const limit = vi.hoisted(() => ({ size: Infinity }));
vi.mock('../../../kernels/runtime/limits.js', () => ({ maximumTensorSize: () => limit.size }));
afterEach(() => (limit.size = Infinity));

const stackOf = (depth, height, width, seed = 1) => ({
  data: noisyBlocks(depth * height, width, { seed }),
  width,
  height,
  depth,
  channels: 1,
});
const pixelsOf = async (image, options) => (await denoiseImage(image, options)).image.data;

/** Each run of `depth` planes, denoised by a call of its own. */
async function inRuns(stack, depth, options) {
  const length = depth * stack.height * stack.width;
  const all = new Float32Array(stack.data.length);
  for (let start = 0; start < all.length; start += length)
    all.set(
      await pixelsOf(
        { ...stack, depth, data: stack.data.subarray(start, start + length) },
        options,
      ),
      start,
    );
  return all;
}

describe('a volume', () => {
  const small = { ...stackOf(3, 4, 5), spacing: [2, 0.5, 0.625] };
  const problem = { ...small, y: small.data, weights: [0.8, 1, 0.25] };
  const identity = Array.from(small.data, (_, row) =>
    Array.from(small.data, (_, column) => Number(row === column)),
  );
  const grid = {
    structure: { kind: 'grid', shape: [3, 4, 5] },
    fusionWeights: volumeEdges(problem).map(({ weight }) => weight),
    intercept: false,
    standardize: false,
  };

  it.each([0, 0.05])('is the fused lasso on a 3D grid, at sparsity %d', async (sparsity) => {
    const { coefficients } = await fit(identity, small.data, {
      ...grid,
      penalty: 'fused-lasso',
      lambda1: sparsity,
      lambda2: 0.06,
    });
    const result = await denoiseImage(small, { lambda: 0.06, sparsity, tolerance: 1e-6 });
    expect(largestDifference(result.image.data, coefficients)).toBeLessThan(1e-5);
    const optimum = volumeObjective({ ...problem, lambda: 0.06, sparsity }, coefficients);
    expect(result.objective / optimum).toBeCloseTo(1, 5);
  });

  it("is the minimiser that Chambolle's iteration finds, by tv-isotropic", async () => {
    const stated = { ...problem, lambda: 0.06, isotropic: true };
    const expected = isotropicMinimiser(stated, 20_000);
    const options = { method: 'tv-isotropic', stack: 'volume', lambda: 0.06, tolerance: 1e-6 };
    const { image, objective } = await denoiseImage(small, options);
    expect(largestDifference(image.data, expected)).toBeLessThan(1e-4);
    expect(objective / volumeObjective(stated, expected)).toBeCloseTo(1, 5);
  });

  it.each([2, 3, 6])('of %i planes is the mean of its shrunk runs, by bar-dct', async (depth) => {
    const [volume, length, size] = [stackOf(depth, 13, 17), Math.min(depth, 3), 13 * 17];
    const options = { method: 'bar-dct', noise: 0.05 };
    const cosine = (frequency, place) =>
      Math.sqrt((frequency ? 2 : 1) / length) *
      Math.cos(((place + 0.5) * frequency * Math.PI) / length);
    const [sums, runs] = [new Float64Array(depth * size), new Array(depth).fill(0)];
    for (let first = 0; first + length <= depth; first++) {
      const span = (place) => [(first + place) * size, (first + place + 1) * size];
      for (let frequency = 0; frequency < length; frequency++) {
        const data = new Float32Array(size);
        for (let place = 0; place < length; place++)
          volume.data
            .subarray(...span(place))
            .forEach((value, at) => (data[at] += cosine(frequency, place) * value));
        const shrunk = await pixelsOf({ ...volume, depth: 1, data }, options);
        for (let place = 0; place < length; place++)
          shrunk.forEach(
            (value, at) => (sums[span(place)[0] + at] += cosine(frequency, place) * value),
          );
        runs[first + frequency]++;
      }
    }
    const expected = sums.map((sum, voxel) => sum / runs[Math.floor(voxel / size)]);
    const pixels = await pixelsOf(volume, { ...options, stack: 'volume' });
    expect(largestDifference(pixels, expected)).toBeLessThan(1e-5);
    expect(largestDifference(pixels, await pixelsOf(volume, options))).toBeGreaterThan(0.01);
  });

  it('comes out of bar-dct the same in bands, in colour', async () => {
    const volume = { ...stackOf(4, 400, 3 * 8), width: 8, channels: 3 };
    const options = { method: 'bar-dct', stack: 'volume' };
    const whole = await pixelsOf(volume, options);
    limit.size = 350 * 32;
    expect(largestDifference(await pixelsOf(volume, options), whole)).toBeLessThan(1e-5);
  });

  it('is fused BAR on a 3D grid', async () => {
    const data = small.data.map(
      (value, voxel) => value + Number(voxel % 5 > 2) + 2 * Number(voxel >= 40),
    );
    const { coefficients } = await fit(identity, data, {
      ...grid,
      penalty: 'fused-bar',
      lambda1: 0,
      lambda2: 0.03,
      initial: data,
    });
    const pixels = await pixelsOf(
      { ...small, data },
      { method: 'bar', lambda: 0.03, tolerance: 1e-6 },
    );
    expect(largestDifference(pixels, coefficients)).toBeLessThan(1e-4);
  });

  it.each(['tv', 'tv-isotropic', 'bar', 'bar-dct'])(
    'of one plane is the image, by %s',
    async (method) => {
      const { depth, ...image } = stackOf(1, 20, 21);
      expect(
        await pixelsOf({ ...image, depth, spacing: [0.5, 1, 1] }, { method, stack: 'volume' }),
      ).toEqual(await pixelsOf(image, { method }));
    },
  );

  it.each(['tv', 'tv-isotropic'])(
    'is certified by %s, and in slabs with a mask',
    async (method) => {
      const [options, isotropic] = [{ method, stack: 'volume', lambda: 0.07 }, method !== 'tv'];
      const volume = stackOf(60, 16, 18);
      for (const mask of [undefined, scatteredMask(60 * 16, 18)]) {
        const stated = {
          ...volume,
          y: volume.data,
          weights: [1, 1, 1],
          lambda: 0.07,
          mask,
          isotropic,
        };
        const tight = await pixelsOf(volume, { ...options, mask, tolerance: 1e-6 });
        if (mask) limit.size = 3 * 33 * 16 * 18;
        const { image, gap, objective, converged } = await denoiseImage(volume, {
          ...options,
          mask,
          tolerance: 1e-3,
        });
        const reached = volumeObjective(stated, image.data);
        expect([converged, objective / reached]).toEqual([true, expect.closeTo(1, 5)]);
        expect(1 - volumeObjective(stated, tight) / reached).toBeLessThan(gap);
      }
      limit.size = 3 * 10 * 16 * 18;
      await expect(denoiseImage(volume)).rejects.toThrow(/cannot hold 24 slices/);
    },
  );

  it('is laid on its side where its planes are too large for slabs', async () => {
    const thin = { ...stackOf(3, 70, 5), spacing: [2, 1, 1.5] };
    const options = { lambda: 0.05, mask: scatteredMask(210, 5), tolerance: 1e-6 };
    const whole = await pixelsOf(thin, options);
    limit.size = 3 * 40 * 3 * 5;
    expect(largestDifference(await pixelsOf(thin, options), whole)).toBeLessThan(1e-3);
  });

  /** The squared error as a volume over that plane by plane, on a ball with noise. */
  async function errorRatio(method, noiseAt) {
    const side = 32;
    const clean = Float32Array.from({ length: side ** 3 }, (_, voxel) =>
      Number(
        Math.hypot(
          ...[1, side, side ** 2].map((stride) => (Math.floor(voxel / stride) % side) - 14),
        ) < 10,
      ),
    );
    const data = clean.map((value, voxel) => value + 0.5 * noiseAt(voxel % side ** 2));
    const noisy = { data, width: side, height: side, depth: side, channels: 1 };
    const errorBy = async (stack) =>
      (await pixelsOf(noisy, { method, stack })).reduce(
        (sum, value, voxel) => sum + (value - clean[voxel]) ** 2,
        0,
      );
    return (await errorBy('volume')) / (await errorBy('planes'));
  }

  it.each([
    ['tv', 0.7],
    ['tv-isotropic', 0.8],
    ['bar-dct', 0.8],
  ])('comes out of %s cleaner than plane by plane', async (method, share) => {
    const { normal } = seededRandom(3);
    expect(await errorRatio(method, () => normal())).toBeLessThan(share);
  });

  it('loses nothing by bar-dct where all planes have the same noise', async () => {
    const pattern = Array.from({ length: 32 ** 2 }, seededRandom(4).normal);
    expect(await errorRatio('bar-dct', (pixel) => pattern[pixel])).toBeLessThan(1.05);
  });
});

describe('a stack', () => {
  const stack = stackOf(4, 9, 11);

  it.each([
    { stack: 'planes', lambda: 0.1 },
    { method: 'tv-isotropic', lambda: 0.1 },
    { method: 'bar-dct' },
  ])('goes plane by plane with %j', async (options) => {
    expect(await pixelsOf(stack, options)).toEqual(await inRuns(stack, 1, options));
  });

  it('never fuses one of its volumes with the next, and gives them one strength', async () => {
    const { image, lambdas } = await denoiseImage({ ...stack, volumes: 2 });
    expect(image.data).toEqual(await inRuns(stack, 2, { lambda: lambdas }));
  });

  it("takes one plane's mask for all, and passes over a plane with nothing to denoise", async () => {
    const [mask, data] = [scatteredMask(9, 11), stack.data.slice().fill(NaN, 0, 99)];
    const options = { mask, stack: 'planes', lambda: 0.1 };
    const pixels = await pixelsOf({ ...stack, data }, options);
    expect(pixels.subarray(99)).toEqual((await inRuns(stack, 1, options)).subarray(99));
    expect(pixels.subarray(0, 99).every(Number.isNaN)).toBe(true);
  });

  it.each([
    [{ depth: 3 }, /× depth 3 × channels 1 is 297/],
    [{ spacing: [1, 0, 1] }, /spacing must be three numbers above 0/],
    [{ volumes: 3 }, /volumes must be a divisor of the depth, 4/],
    [{ depth: 1, width: 4, channels: 11 }, /unless bands is true/],
  ])('is refused with %j', async (change, message) => {
    await expect(denoiseImage({ ...stack, ...change })).rejects.toThrow(message);
  });
});

it('denoises each band alone, at its own strength, where alpha is not 0', async () => {
  const bands = [1, 1000, 0.01, 5, 1].map((scale, seed) =>
    stackOf(1, 12, 13, seed).data.map((value) => scale * value),
  );
  const mask = scatteredMask(12, 13);
  const all = bands.toSpliced(2, 0, mask);
  const data = Float32Array.from({ length: 6 * 156 }, (_, at) => all[at % 6][Math.floor(at / 6)]);
  const size = { width: 13, height: 12 };
  const { image, lambdas } = await denoiseImage({
    data,
    ...size,
    channels: 6,
    bands: true,
    alphaBand: 2,
  });
  const alone = await Promise.all(
    bands.map((band) => denoiseImage({ data: band, ...size }, { mask })),
  );
  expect(lambdas).toEqual(alone.map(({ lambda }) => lambda));
  expect(all.map((_, band) => image.data.filter((_, at) => at % 6 === band))).toEqual(
    alone.map((result) => result.image.data).toSpliced(2, 0, mask),
  );
});

describe('the nodata value', () => {
  it.each([-9999, -3.4028234e38, -Infinity])('%d is left out as a mask is', async (nodata) => {
    const [plane, mask] = [stackOf(1, 12, 13), scatteredMask(12, 13)];
    const image = { ...plane, data: plane.data.map((value, at) => (mask[at] ? value : nodata)) };
    expect(await pixelsOf({ ...image, nodata }, {})).toEqual(await pixelsOf(image, { mask }));
  });

  it('is given to no pixel that had data', async () => {
    const image = { data: Int16Array.of(-4, 4), width: 2, height: 1, nodata: 0 };
    expect(await pixelsOf(image, { lambda: 9 })).toEqual(Int16Array.of(-1, 1));
  });
});
