import * as tf from '@tensorflow/tfjs';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { addNoise, drawLandscape, psnr } from '../../../examples/support/landscape.js';
import { denoiseImage } from '../../../src/index.js';
import { readImage } from '../../../src/node.js';
import { largestDifference, noisyBlocks, objective } from '../../support/image-reference.js';

const clean = drawLandscape(300, 220);
const noisy = addNoise(clean, 20);
const convert = (image, Type, change = (value) => value) => ({
  ...image,
  data: Type.from(image.data, change),
});
const floats = convert(noisy, Float32Array);
/** Still above the 2¹⁴ pixels up to which a plane is solved as a small one. */
const smaller = convert(addNoise(drawLandscape(150, 112), 20), Float32Array);
const grey = (data, width) => ({ data, width, height: data.length / width, channels: 1 });
const channelOf = ({ data, channels }, channel) =>
  data.filter((_, index) => index % channels === channel);

function transpose({ data, width, height, channels }) {
  const flipped = data.map((_, index) => {
    const pixel = Math.floor(index / channels);
    return data[
      ((pixel % height) * width + Math.floor(pixel / height)) * channels + (index % channels)
    ];
  });
  return { data: flipped, width: height, height: width, channels };
}

describe.each(['tv', 'tv-isotropic', 'bar', 'bar-dct'])(
  'denoiseImage with %s and no lambda',
  (method) => {
    it('finds the noise, removes it, and repeats with the lambdas that it reports', async () => {
      const result = await denoiseImage(noisy, { method });
      expect(Math.abs(result.noise - 20)).toBeLessThan(1);
      expect(psnr(result.image, clean)).toBeGreaterThan(psnr(noisy, clean) + 6);
      const again = await denoiseImage(noisy, { method, lambda: result.lambdas });
      expect(largestDifference(again.image.data, result.image.data)).toBe(0);
    });

    it('leaves a clean or constant image all but unchanged', async () => {
      expect(psnr((await denoiseImage(clean, { method })).image, clean)).toBeGreaterThan(55);
      const constant = grey(new Float64Array(600).fill(0.1), 30);
      expect(await denoiseImage(constant, { method })).toMatchObject({
        image: constant,
        converged: true,
        noise: 0,
      });
    });

    it('gives one result in 0–1, 0–255 and 0–65535', async () => {
      const { image } = await denoiseImage(smaller, { method });
      for (const factor of [1 / 255, 257, 1e30, 1e-30]) {
        const scaled = await denoiseImage(
          convert(smaller, Float64Array, (value) => value * factor),
          { method },
        );
        expect(
          largestDifference(
            scaled.image.data.map((value) => value / factor),
            image.data,
          ),
        ).toBeLessThan(1e-3);
      }
    });

    it.each([
      [1, 1],
      [1, 2],
      [1, 40],
      [40, 1],
      [2, 2],
      [3, 50],
    ])('handles %i × %i', async (height, width) => {
      const { image, converged } = await denoiseImage(grey(noisyBlocks(height, width), width), {
        method,
      });
      expect(converged).toBe(true);
      expect(image.data.every((value) => Math.abs(value) < 1)).toBe(true);
    });
  },
);

describe('denoiseImage', () => {
  it.each([{ lambda: 15 }, { lambda: 15, method: 'tv-isotropic' }, {}, { method: 'bar-dct' }])(
    'transposes with its input, given %o',
    async (options) => {
      const [upright, flipped] = await Promise.all(
        [floats, transpose(floats)].map((image) =>
          denoiseImage(image, { ...options, tolerance: 1e-6 }),
        ),
      );
      expect(flipped.lambda / upright.lambda).toBeCloseTo(1, 2);
      expect(psnr(transpose(flipped.image), upright.image)).toBeGreaterThan(
        options.lambda ? 90 : 65,
      );
    },
  );

  it('reports the true objective and a true gap after int16 sweeps', async () => {
    const problem = {
      y: noisyBlocks(150, 170),
      height: 150,
      width: 170,
      method: 'tv',
      lambda: 0.1,
    };
    const [loose, tight] = await Promise.all(
      [1e-4, 1e-7].map((tolerance) =>
        denoiseImage(grey(problem.y, 170), { lambda: 0.1, tolerance }),
      ),
    );
    const [reached, least] = [loose, tight].map(({ image }) => objective(problem, image.data));
    expect(tight.converged).toBe(true);
    expect(loose.objective / reached).toBeCloseTo(1, 6);
    expect(1 - least / reached).toBeLessThanOrEqual(loose.gap);
  });

  it('solves separate channels as grey images, and opponent ones better', async () => {
    const options = { lambda: 15, tolerance: 1e-6 };
    const { image } = await denoiseImage(floats, { ...options, colorSpace: 'separate' });
    const green = await denoiseImage(grey(channelOf(floats, 1), floats.width), options);
    expect(largestDifference(channelOf(image, 1), green.image.data)).toBeLessThan(0.05);

    const [opponent, separate] = await Promise.all(
      ['opponent', 'separate'].map((colorSpace) => denoiseImage(noisy, { colorSpace })),
    );
    expect(psnr(opponent.image, clean)).toBeGreaterThan(psnr(separate.image, clean));
  });

  it.each([
    Uint8Array,
    Uint8ClampedArray,
    Int8Array,
    Uint16Array,
    Int16Array,
    Uint32Array,
    Int32Array,
    Float32Array,
    Float64Array,
  ])('keeps the type %o, its alpha and its input', async (Type) => {
    const shift = Type.name.startsWith('Int') ? -100 : 0;
    for (const channels of [2, 4]) {
      const row = [0, 0, 100, 100].flatMap((value, x) => [
        ...Array(channels - 1).fill(value + shift),
        7 * x + 1,
      ]);
      const data = Type.from([9, ...row, ...row]).subarray(1);
      const { image } = await denoiseImage(
        { data, width: 4, height: 2, channels },
        { lambda: 20, colorSpace: 'separate' },
      );
      expect(image.data).toBeInstanceOf(Type);
      expect(
        largestDifference(
          channelOf(image, 0),
          [10, 10, 90, 90, 10, 10, 90, 90].map((value) => value + shift),
        ),
      ).toBeLessThan(1e-4);
      expect([...channelOf(image, channels - 1)]).toEqual([1, 8, 15, 22, 1, 8, 15, 22]);
      expect([...data]).toEqual([...row, ...row]);
    }
  });

  it('clamps colours that leave the range of an integer type', async () => {
    const data = Uint8Array.from(noisy.data, (value) => (value > 128 ? 255 : 0));
    const [whole, exact] = await Promise.all(
      [data, Float64Array.from(data)].map((values) =>
        denoiseImage({ ...noisy, data: values }, { lambda: [1, 200, 200] }),
      ),
    );
    expect(exact.image.data.some((value) => value < -1)).toBe(true);
    expect(largestDifference(whole.image.data, Uint8ClampedArray.from(exact.image.data))).toBe(0);
  });

  it('takes tensors and ImageData, and passes a profile through', async () => {
    const expected = await denoiseImage(floats, { lambda: 10 });
    const tensor = tf.tensor3d(floats.data, [floats.height, floats.width, 3]);
    expect((await denoiseImage(tensor, { lambda: 10 })).image).toEqual(expected.image);
    expect(largestDifference(await tensor.data(), noisy.data)).toBe(0);

    const profile = Uint8Array.of(1, 2);
    const { image } = await denoiseImage({
      data: new Uint8ClampedArray(24),
      width: 3,
      height: 2,
      profile,
    });
    expect(image).toMatchObject({ channels: 4, profile });
  });

  it('keeps the detail on a large offset', async () => {
    const y = Float64Array.from(noisyBlocks(20, 20));
    const [near, far] = await Promise.all(
      [0, 1e9].map((offset) =>
        denoiseImage(
          grey(
            y.map((value) => value + offset),
            20,
          ),
          { lambda: 0.1 },
        ),
      ),
    );
    expect(
      largestDifference(
        far.image.data.map((value) => value - 1e9),
        near.image.data,
      ),
    ).toBeLessThan(1e-4);
  });

  it.each([
    [Float32Array, 1e35, 0],
    [Float32Array, 1e-35, 0],
    [Int32Array, 1, -(2 ** 31)],
    [Uint32Array, 1, 2 ** 32 - 256],
  ])('gives one result in %o, scaled by %d and moved by %d', async (Type, factor, shift) => {
    const image = addNoise(drawLandscape(60, 50), 20);
    const expected = await denoiseImage(convert(image, Float32Array), { method: 'bar-dct' });
    const result = await denoiseImage(
      convert(image, Type, (value) => value * factor + shift),
      { method: 'bar-dct' },
    );
    const restored = Array.from(result.image.data, (value) => (value - shift) / factor);
    // Integers are rounded, and must not wrap round at the end of their type.
    const [least, greatest] = shift < 0 ? [0, Infinity] : [-Infinity, shift > 0 ? 255 : Infinity];
    const clamped = expected.image.data.map((value) => Math.min(Math.max(value, least), greatest));
    expect(largestDifference(restored, clamped)).toBeLessThan(shift === 0 ? 1e-3 : 0.501);
  });

  it.each(['tv', 'tv-isotropic', 'bar'])(
    'gives the input at lambda 0 and its mean at a huge one, with %s',
    async (method) => {
      const image = grey(
        Float64Array.from(noisyBlocks(30, 40), (value) => value / 3),
        40,
      );
      expect((await denoiseImage(image, { method, lambda: 0 })).image).toEqual(image);
      expect(
        largestDifference(
          (await denoiseImage(image, { method, lambda: 1e-40 })).image.data,
          image.data,
        ),
      ).toBeLessThan(1e-7);
      const flat = await denoiseImage(image, { method, lambda: 1e40 });
      const mean = image.data.reduce((sum, value) => sum + value) / 1200;
      expect(flat.converged).toBe(true);
      expect(largestDifference(flat.image.data, Array(1200).fill(mean))).toBeLessThan(1e-6);
    },
  );

  it('sees noise that JPEG has blurred', async () => {
    const file = await sharp(Uint8Array.from(addNoise(clean, 10).data), { raw: clean })
      .jpeg({ quality: 80 })
      .toBuffer();
    const decoded = { ...clean, data: await sharp(file).raw().toBuffer() };
    expect(psnr((await denoiseImage(decoded)).image, clean)).toBeGreaterThan(
      psnr(decoded, clean) + 1,
    );
  });

  it('does 3 dB better with BAR than with TV on a drawing', async () => {
    const drawing = grey(noisyBlocks(126, 126, { noise: 0 }), 126);
    const image = addNoise(drawing, 0.05);
    const [bar, tv] = await Promise.all(
      ['bar', 'tv'].map((method) => denoiseImage(image, { method })),
    );
    expect(psnr(bar.image, drawing)).toBeGreaterThan(psnr(tv.image, drawing) + 3);
  });

  it('says when it has not converged', async () => {
    const result = await denoiseImage(noisy, { lambda: 30, maxIterations: 3 });
    expect(result).toMatchObject({ converged: false, iterations: 3 });
    expect(inspect(result)).toMatch(/300 × 220, RGB.*NOT converged.*Raise maxIterations/s);
  });

  it('reports progress that only rises, to 1', async () => {
    const reports = [];
    await denoiseImage(noisy, { onProgress: (progress) => reports.push(progress) });
    const fractions = reports
      .filter(({ stage }) => stage === 'denoising')
      .map(({ fraction }) => fraction);
    expect(reports[0].stage).toBe('choosing lambda');
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions.at(-1)).toBe(1);
  });

  const small = grey(new Float32Array(6), 3);
  it.each([
    [
      { ...small, data: Float32Array.of(NaN, 1, 2, 3, Infinity, 5) },
      {},
      'INVALID_INPUT',
      /Infinity, at row 1, column 1/,
    ],
    [
      { ...small, data: Float64Array.of(0, 1, -Infinity, 3, 4, 5) },
      {},
      'INVALID_INPUT',
      /-Infinity, at row 0, column 2/,
    ],
    [{ ...small, width: 4 }, {}, 'INVALID_INPUT', /has 6 values.* is 8/],
    [{ ...small, width: 1.5 }, {}, 'INVALID_INPUT', /image.width must be a whole number/],
    [{ ...small, channels: 5 }, {}, 'INVALID_INPUT', /image.channels/],
    [{ ...small, width: 20_000, height: 20_000 }, {}, 'TOO_LARGE', /limit of 134,217,728 pixels/],
    ['photo.png', {}, 'INVALID_INPUT', /image must be/],
    [small, { lambda: -1 }, 'INVALID_OPTION', /lambda must be.*at least 0/],
    [small, { lambda: [1, 2] }, 'INVALID_INPUT', /lambda has 2 values, but needs 1/],
    [small, { method: 'isotropic' }, 'INVALID_OPTION', /tv-isotropic/],
    [small, { lamda: 1 }, 'UNKNOWN_OPTION', /Did you mean "lambda"/],
  ])('refuses bad input %#', async (image, options, code, message) => {
    await expect(denoiseImage(image, options)).rejects.toMatchObject({
      name: 'FusefitError',
      code,
      message: expect.stringMatching(message),
    });
  });
});

const photographs = fileURLToPath(new URL('../../../../shared/data/images/', import.meta.url));

it.skipIf(!existsSync(photographs)).each([
  ['camera', 29.3],
  ['coffee', 29.8],
])('cleans the %s photograph to %d dB', async (name, decibels) => {
  const [original, spoilt] = await Promise.all(
    ['', '-noisy'].map((kind) => readImage(`${photographs}${name}${kind}.png`)),
  );
  expect(psnr((await denoiseImage(spoilt)).image, original)).toBeGreaterThan(decibels);
  expect(psnr((await denoiseImage(original)).image, original)).toBeGreaterThan(45);
});
