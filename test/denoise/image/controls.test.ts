import * as tf from '@tensorflow/tfjs';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { addNoise, drawLandscape, psnr } from '../../../examples/support/landscape.js';
import { seededRandom } from '../../../src/core/random.js';
import { denoiseImage } from '../../../src/index.js';
import {
  largestDifference,
  noisyBlocks,
  objective,
  scatteredMask,
} from '../../support/image-reference.js';

const METHODS = ['tv', 'tv-isotropic', 'bar', 'bar-dct'];
const clean = drawLandscape(150, 110);
const noisy = addNoise(clean, 15);
const grey = (data, width) => ({ data, width, height: data.length / width, channels: 1 });
const pixelsOf = async (...given) => [...(await denoiseImage(...given)).image.data];

describe.each(METHODS)('with %s', (method) => {
  it('strength multiplies the chosen lambdas', async () => {
    const options = { method, maxIterations: 1 };
    const { lambdas } = await denoiseImage(noisy, options);
    const scaled = async (strength) =>
      (await denoiseImage(noisy, { ...options, strength })).lambdas;
    expect(await scaled(2)).toEqual(lambdas.map((lambda) => 2 * lambda));
    expect(await scaled([0.5, 0, 4])).toEqual([lambdas[0] / 2, 0, 4 * lambdas[2]]);
    expect(await denoiseImage(noisy, { method, strength: 0 })).toMatchObject({
      image: noisy,
      warnings: [],
    });
  });

  it('noise replaces the estimate', async () => {
    const [right, low] = await Promise.all(
      [15, 4].map((noise) => denoiseImage(noisy, { method, noise })),
    );
    expect(right.noise).toBe(15);
    expect(psnr(right.image, clean)).toBeGreaterThan(psnr(low.image, clean) + 3);
  });

  it('what lies under alpha 0, NaN or the mask comes back, and changes nothing else', async () => {
    const { width, height } = noisy;
    const kept = scatteredMask(height, width).map((value, pixel) =>
      pixel % width < 30 ? 0 : pixel < 40 * width ? value : 1,
    );
    const hide = (value, channels = 3) => ({
      ...noisy,
      channels,
      data: Float32Array.from({ length: channels * kept.length }, (_, at) => {
        const [pixel, channel] = [Math.floor(at / channels), at % channels];
        return channel === 3
          ? 255 * kept[pixel]
          : kept[pixel]
            ? noisy.data[3 * pixel + channel]
            : value;
      }),
    });
    const results = [];
    for (const [image, mask] of [
      [hide(1e30, 4)],
      [hide(-7, 4)],
      [hide(NaN)],
      [hide(Infinity), kept],
    ]) {
      const { data } = (await denoiseImage(image, { method, mask })).image;
      const isVisible = (_, at) => kept[Math.floor(at / image.channels)] && at % image.channels < 3;
      const hidden = (values) => values.filter((_, at) => !isVisible(_, at));
      expect(hidden(data)).toEqual(hidden(image.data));
      results.push(data.filter(isVisible));
    }
    for (const result of results) expect(largestDifference(result, results[0])).toBe(0);
    const visible = ({ data }) => ({ data: data.filter((_, at) => kept[Math.floor(at / 3)]) });
    expect(psnr({ data: results[0] }, visible(clean))).toBeGreaterThan(
      psnr(visible(noisy), visible(clean)) + 5,
    );
  });
});

describe('pixels that are left out', () => {
  it.each(METHODS.slice(0, 3))('take no part in a difference of %s', async (method) => {
    const withAlpha = { data: Uint8Array.of(200, 255, 0, 0), width: 2, height: 1, channels: 2 };
    expect(await pixelsOf(withAlpha, { method, lambda: 20 })).toEqual([200, 255, 0, 0]);
    for (const data of [[0, 0, NaN, 3, 3], Float32Array.of(0, 0, NaN, 3, 3)]) {
      for (const width of [5, 1]) {
        for (const lambda of [undefined, 1, 1e6]) {
          expect(await pixelsOf(grey(data, width), { method, lambda })).toEqual([0, 0, NaN, 3, 3]);
        }
      }
    }
  });

  it('add nothing to the objective, with sparsity too', async () => {
    const [y, mask] = [noisyBlocks(140, 130), scatteredMask(140, 130)];
    const options = { method: 'tv', lambda: 0.3, sparsity: 0.05, mask };
    const { image, ...result } = await denoiseImage(grey(y, 130), options);
    const masked = (values) => values.map((value, pixel) => value * mask[pixel]);
    const reached = objective(
      { y: masked(y), width: 130, height: 140, ...options },
      masked(image.data),
    );
    expect(result.converged).toBe(true);
    expect(result.objective / reached).toBeCloseTo(1, 5);
  });

  it('can be given as booleans, a tensor or an image', async () => {
    const image = grey(Float32Array.of(0, 4, 50, 0, 4, 50), 3);
    const colour = {
      data: Uint8Array.of(9, 0, 0, 0, 0, 9, 0, 0, 0, 9, 9, 9, 0, 9, 0, 0, 0, 0),
      width: 3,
      height: 2,
      channels: 3,
    };
    const flags = [1, 1, 0, 1, 1, 0];
    for (const mask of [
      flags.map(Boolean),
      tf.tensor1d(flags),
      tf.tensor2d(flags, [2, 3], 'bool'),
      colour,
    ]) {
      expect(await pixelsOf(image, { lambda: 10, mask })).toEqual([2, 2, 50, 2, 2, 50]);
    }
  });

  it('may be all of a transparent image, which comes back with a warning', async () => {
    const image = { data: Uint8Array.of(9, 0, 200, 0), width: 2, height: 1, channels: 2 };
    expect(await denoiseImage(image, { lambda: 5 })).toMatchObject({
      image,
      converged: true,
      warnings: [expect.stringMatching(/alpha 0/)],
    });
  });
});

describe('impulses', () => {
  function spoil(image, share, value) {
    const random = seededRandom(3);
    return {
      ...image,
      data: image.data.map((old) => (random.uniform() < share ? value(random) : old)),
    };
  }
  const saltOrPepper = (random) => (random.uniform() < 0.5 ? 0 : 255);
  const medianOf = async ({ data, ...raw }) => ({
    data: await sharp(data, { raw }).median(3).raw().toBuffer(),
  });

  it.each([
    ['tv', 0.05, 0],
    ['bar-dct', 0.05, 0],
    ['tv', 0.05, 10],
    ['bar-dct', 0.2, 10],
  ])(
    'with %s beat a median, at a share of %d and noise of %d',
    async (method, share, deviation) => {
      const spoilt = spoil(addNoise(clean, deviation), share, saltOrPepper);
      const before = spoilt.data.slice();
      const { image } = await denoiseImage(spoilt, { method, impulses: true });
      expect(psnr(image, clean)).toBeGreaterThan(psnr(await medianOf(spoilt), clean) + 1);
      expect(spoilt.data).toEqual(before);
    },
  );

  it('are found when they are not saturated, and all else stays', async () => {
    const smooth = addNoise(
      grey(
        Uint16Array.from({ length: 3600 }, (_, at) => 1000 + 5 * (at % 60)),
        60,
      ),
      10,
    );
    const hot = spoil(smooth, 0.01, (random) => 1800 + 30_000 * random.uniform());
    const { image } = await denoiseImage(hot, { impulses: true, lambda: 0 });
    expect(largestDifference(image.data, smooth.data)).toBeLessThan(60);
    const touched = image.data.filter(
      (value, at) => hot.data[at] === smooth.data[at] && value !== smooth.data[at],
    );
    expect(touched.length).toBeLessThanOrEqual(2);
  });

  it.each([
    [Uint8Array, 200],
    [Uint8ClampedArray, 200],
    [Int8Array, -100],
    [Uint16Array, 60_000],
    [Int16Array, -30_000],
    [Int32Array, -100_000],
    [Uint32Array, 100_000],
    [Float32Array, 0.25],
    [Float64Array, -0.25],
  ])('are replaced on every border, and between tasks, in %o', async (Type, level) => {
    const [width, height] = [256, 260];
    const data = new Type(width * height).fill(level);
    const places = [
      0,
      9 * width,
      20 * width - 1,
      255 * width + 7,
      256 * width + 7,
      data.length - 1,
    ];
    places.forEach((at, index) => (data[at] += 10 + index));
    const { image } = await denoiseImage(grey(data, width), { impulses: true, lambda: 0 });
    expect(new Set(image.data)).toEqual(new Set([level]));
  });

  it('are not seen in lines one pixel wide', async () => {
    const isLine = (x, y) => x === 7 || y === 20 || x === y;
    const lines = grey(
      Uint8Array.from({ length: 900 }, (_, at) => (isLine(at % 30, Math.floor(at / 30)) ? 0 : 255)),
      30,
    );
    expect(await pixelsOf(lines, { impulses: true, lambda: 0 })).toEqual([...lines.data]);
  });
});

const small = grey(Float32Array.of(0, 1, 2, 3, 4, 5), 3);
it.each([
  [small, { mask: [1, 1] }, 'INVALID_INPUT', /mask has 2 values, but needs 6/],
  [small, { mask: new Uint8Array(6) }, 'INVALID_INPUT', /mask is 0 everywhere/],
  [
    small,
    { mask: grey(new Uint8Array(6).fill(1), 2) },
    'INVALID_INPUT',
    /mask is 2 × 3, but the image is 3 × 2/,
  ],
  [small, { mask: [1, 1, NaN, 1, 1, 1] }, 'INVALID_INPUT', /mask\[2\] is NaN/],
  [small, { mask: 'mask.png' }, 'INVALID_INPUT', /mask must be an array/],
  [grey(Float32Array.of(NaN, NaN), 2), {}, 'INVALID_INPUT', /leaves none to denoise/],
  [
    small,
    { strength: 2, lambda: 1 },
    'INVALID_OPTION',
    /strength .* cannot be combined with lambda/,
  ],
  [small, { strength: -1 }, 'INVALID_OPTION', /strength must be.*at least 0/],
  [small, { strength: [1, 2, 3] }, 'INVALID_INPUT', /strength has 3 values, but needs 1/],
  [small, { noise: -1 }, 'INVALID_OPTION', /noise must be.*at least 0/],
  [small, { impulses: 1 }, 'INVALID_OPTION', /impulses must be true or false/],
  [small, { method: 'bar-dct', sparsity: 1 }, 'INVALID_OPTION', /bar-dct has no sparsity/],
])('refuses a bad control %#', async (image, options, code, message) => {
  await expect(denoiseImage(image, options)).rejects.toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
});
