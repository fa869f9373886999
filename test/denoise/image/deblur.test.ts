import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, expect, it } from 'vitest';
import { blur, correlation, drawn, gaussian } from '../../../bench/images/blur.js';
import { addNoise, drawLandscape, psnr } from '../../../examples/support/landscape.js';
import { readKernel } from '../../../src/denoise/image/deblur/psf.js';
import { fitNoise } from '../../../src/denoise/image/deblur/spectrum-fit.js';
import { deblurImage, useBackend } from '../../../src/index.js';
import { distance, dot, sum } from '../../support/regression.js';

/** A shake with no symmetry, so that a flipped or shifted one would show. */
const psf = drawn([1, 7, 9], (_, y, x) => Number(y === Math.round(x ** 2 / 4) - 1) * (5 + x));
const scene = drawLandscape(72, 54);
const grey = {
  ...scene,
  channels: 1,
  data: Float32Array.from(scene.data.filter((_, at) => at % 3 === 1)),
};
const { blurred, sharp } = blur(grey, psf);
const noisy = addNoise(blurred, 2);
const bytes = (image) => ({ ...image, data: Uint8ClampedArray.from(image.data) });
const where = (test) => (image) => ({
  data: image.data.filter((_, at) => test(at % sharp.width, Math.floor(at / sharp.width))),
});
const psnrOn = (part, image) => psnr(part(image), part(sharp));

beforeAll(() => useBackend('wasm'));

it('sharpens up to the edges, and repeats with its lambda', async () => {
  const before = tf.memory().numTensors;
  const result = await deblurImage(noisy, { psf });
  expect(result).toMatchObject({ converged: true, warnings: [] });
  expect(psnr(result.image, sharp)).toBeGreaterThan(psnr(noisy, sharp) + 5);
  const rim = where((x, y) => Math.min(x, y, sharp.width - 1 - x, sharp.height - 1 - y) < 4);
  expect(psnrOn(rim, result.image)).toBeGreaterThan(psnrOn(rim, noisy) + 3);
  expect((await deblurImage(noisy, { psf, lambda: result.lambdas })).image).toEqual(result.image);
  expect(tf.memory().numTensors).toBe(before);
});

it('keeps the element type and alpha of a colour picture', async () => {
  const colour = blur(scene, psf);
  const rgb = bytes(addNoise(colour.blurred, 2));
  const data = Uint8ClampedArray.from({ length: (4 * rgb.data.length) / 3 }, (_, at) =>
    at % 4 === 3 ? 200 : rgb.data[at - (at >> 2)],
  );
  const { image } = await deblurImage({ ...rgb, data, channels: 4 }, { psf });
  expect(new Set(image.data.filter((_, at) => at % 4 === 3))).toEqual(new Set([200]));
  expect(image.data).toBeInstanceOf(Uint8ClampedArray);
  expect(psnr({ data: image.data.filter((_, at) => at % 4 < 3) }, colour.sharp)).toBeGreaterThan(
    psnr(rgb, colour.sharp) + 5,
  );
});

it('leaves out masked pixels, and takes a stack plane by plane', async () => {
  const isKept = (x, y) => x !== 40 && Math.hypot(x - 20, y - 25) > 4;
  const mask = noisy.data.map((_, at) => isKept(at % sharp.width, Math.floor(at / sharp.width)));
  const spoiled = (value) => [...noisy.data].map((own, at) => (mask[at] ? own : value));
  const stack = { ...noisy, depth: 2, data: Float32Array.from([...spoiled(1e6), ...spoiled(NaN)]) };
  const { data } = (await deblurImage(stack, { psf, mask })).image;
  const planes = [data.slice(0, mask.length), data.slice(mask.length)];
  expect(planes.map((plane) => plane[40])).toEqual([1e6, NaN]);
  for (const plane of planes)
    expect(psnrOn(where(isKept), { data: plane })).toBeGreaterThan(
      psnrOn(where(isKept), noisy) + 5,
    );
});

it.each([0, 2.5])('tells noise from a spectrum of slope %d', (slope) => {
  const binsFor = (sigma, finest) =>
    Array.from({ length: 280 }, (_, at) => {
      const frequency = (at + 1) / 400;
      const passed = Math.exp(-((2 * Math.PI * sigma * frequency) ** 2));
      const power = 300 * passed * frequency ** -slope + 4;
      return { frequency, passed, power: frequency > 0.5 ? finest : power };
    });
  const [coloured, white, unblurred] = [binsFor(1.5, 0), binsFor(1.5, 4), binsFor(0, 0)].map(
    fitNoise,
  );
  expect(Math.abs(coloured.variance / 4 - 1)).toBeLessThan(0.1);
  expect([coloured.isWhite, white.isWhite, unblurred.variance]).toEqual([false, true, 0]);
});

it('does not ring around a lamp that is clipped', async () => {
  const isLamp = (at) => Math.hypot((at % 72) - 30, at / 72 - 25) < 3;
  const night = blur(
    { ...grey, data: grey.data.map((value, at) => (isLamp(at) ? 1500 : value / 2)) },
    psf,
  );
  const recorded = bytes(addNoise(night.blurred, 2));
  const score = async (saturation) =>
    psnr((await deblurImage(recorded, { psf, saturation })).image, bytes(night.sharp));
  expect(await score()).toBeGreaterThan((await score(Infinity)) + 5);
});

it('holds a volume together where its PSF is too wide, and is total variation where that is right', async () => {
  const fibres = drawn(
    [16, 24, 24],
    (z, y, x) => 100 * (z % 4 === 0 && (y + (x >> 2)) % 6 === 0 && Math.abs(x) < 7),
  );
  const volume = blur(fibres, gaussian([0.9, 0.6, 0.6]));
  const recorded = addNoise(volume.blurred, 0.3);
  const score = async (sigma, method) => {
    const options = {
      psf: { kind: 'gaussian', sigma },
      method,
      nonNegative: true,
      noise: 0.3,
      maxIterations: 100,
    };
    return correlation((await deblurImage(recorded, options)).image.data, volume.sharp.data);
  };
  const [right, wide] = [
    [0.9, 0.6, 0.6],
    [1.3, 0.9, 0.9],
  ];
  expect(await score(right)).toBeGreaterThan(0.98);
  expect(await score(wide)).toBeGreaterThan(await score(wide, 'tv-isotropic'));
});

it('gives the mean where lambda is far past any need', async () => {
  const { image, converged } = await deblurImage(noisy, { psf, method: 'tv', lambda: 1e12 });
  expect(converged).toBe(true);
  const level = image.data.map(() => sum(noisy.data) / noisy.data.length);
  expect(distance(image.data, level)).toBeLessThan(0.1);
});

it.each([
  [{ kind: 'gaussian', sigma: 1.5 }, [2.25, 2.25, 0]],
  [{ kind: 'gaussian', sigma: [1, 2] }, [1, 4, 0]],
  // A pixel's own width adds a twelfth.
  [{ kind: 'disk', radius: 4 }, [4 + 1 / 12, 4 + 1 / 12, 0]],
  [{ kind: 'motion', length: 9 }, [0, 80 / 12, 0]],
  [{ kind: 'motion', length: 9, angle: 90 }, [80 / 12, 0, 0]],
])('draws %j with the moments of that shape', async (shape, moments) => {
  const {
    sides: [, , width],
    values,
    centre,
  } = await readKernel(shape);
  const y = values.map((_, at) => Math.floor(at / width) - centre[1]);
  const x = values.map((_, at) => (at % width) - centre[2]);
  const found = [
    [y, y],
    [x, x],
    [x, y],
  ].map(([a, b]) =>
    dot(
      values,
      a.map((own, at) => own * b[at]),
    ),
  );
  expect(distance(found, moments)).toBeLessThan(0.03);
});

it('turns a motion anticlockwise', async () => {
  const {
    sides: [, , width],
    values,
    centre: [, y, x],
  } = await readKernel({ kind: 'motion', length: 9, angle: 45 });
  expect([y - 2, y + 2].map((row) => values[row * width + x + 2] > 0)).toEqual([true, false]);
});

it('warns of a PSF that is far off centre', async () => {
  const aside = drawn([1, 15, 15], (_, y, x) => Math.exp(-((x - 5) ** 2) - y ** 2));
  expect((await deblurImage(noisy, { psf: aside })).warnings).toEqual([
    expect.stringMatching(/far off centre, by .*5\.0 in x/),
  ]);
});

it('warns of a PSF for a picture that is sharp', async () => {
  const { warnings } = await deblurImage(sharp, { psf: { kind: 'gaussian', sigma: 3 } });
  expect(warnings).toEqual([expect.stringMatching(/Try a smaller PSF/)]);
});

it('warns where a peak outgrows 16 bits', async () => {
  const star = gaussian([0, 2, 2]);
  const data = Uint16Array.from(star.data, (value) => 50_000 * value);
  const { warnings } = await deblurImage({ ...star, data }, { psf: star, noise: 1 });
  expect(warnings).toEqual([expect.stringMatching(/clipped.*float32/)]);
});

it.each([
  [{ psf: [[0, 0]] }, /all zeros/],
  [
    {
      psf: [
        [1, 2],
        [NaN, 1],
      ],
    },
    /NaN at row 1, column 0/,
  ],
  [{ psf: [1, 2, 1] }, /has 1 axis, but needs two/],
  [{ psf: [[[1]], [[1]]] }, /three axes, but the image is 64 × 48/],
  [{ psf: [[1, -1]] }, /sums to 0/],
  [{ psf: [[1, 2], [1]] }, /psf\[1\] must be a list of 2/],
  [{ psf: { kind: 'disk' } }, /psf.radius must be/],
  [{}, /psf must be an image/],
  [{ psf, boundary: 'mirror' }, /boundary cannot be "mirror"/],
  [{ psf, sparsity: 1 }, /deblurImage has no option "sparsity"/],
])('refuses bad input %#', (options, message) =>
  expect(deblurImage(noisy, options)).rejects.toThrow(message),
);
