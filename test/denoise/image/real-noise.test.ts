// Noise as cameras and microscopes make it. The public sets cannot be committed, so it is simulated.
import { randomLcg, randomNormal, randomPoisson } from 'd3-random';
import { describe, expect, it } from 'vitest';
import { photograph } from '../../../examples/support/camera.js';
import { addNoise, drawLandscape, psnr } from '../../../examples/support/landscape.js';
import { denoiseImage } from '../../../src/index.js';

const scene = drawLandscape(360, 280);
const draw = (side, value) => ({
  data: Float32Array.from({ length: side ** 2 }, (_, at) =>
    value(at % side, Math.floor(at / side)),
  ),
  width: side,
  height: side,
  channels: 1,
});

function errorOf({ data }, clean, isCounted = () => true) {
  const errors = clean.data.reduce(
    (list, value, at) => (isCounted(value, at) && list.push(data[at] - value), list),
    [],
  );
  return Math.sqrt(errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length);
}

describe.each([
  { electrons: 150, quality: 0, decibels: 5 },
  { electrons: 300, quality: 92, decibels: 3 },
  { electrons: 1500, quality: 95, decibels: 2 },
])('a camera with $electrons electrons and JPEG quality $quality', (settings) => {
  it('has its noise measured and removed, by every method', async () => {
    const { noisy } = await photograph(scene, settings);
    // JPEG's own damage to edges is not noise.
    const { noisy: clean } = await photograph(scene, { ...settings, electrons: 1e9 });
    const gains = {};
    for (const method of ['tv', 'tv-isotropic', 'bar', 'bar-dct']) {
      const { image, noise, warnings } = await denoiseImage(noisy, { method, tolerance: 1e-2 });
      expect(Math.abs(Math.log(noise / errorOf(noisy, clean)))).toBeLessThan(Math.log(1.3));
      expect(warnings).toEqual([]);
      gains[method] = psnr(image, clean) - psnr(noisy, clean);
    }
    expect(Math.min(gains.tv, gains['tv-isotropic'], gains['bar-dct'])).toBeGreaterThan(
      settings.decibels,
    );
  });
});

it('finds the noise of a camera in one colour alone, and in grey stored as RGB', async () => {
  const green = ({ data, ...size }, channels) => ({
    ...size,
    channels,
    data: Uint8Array.from(
      { length: (data.length / 3) * channels },
      (_, at) => data[3 * Math.floor(at / channels) + 1],
    ),
  });
  const { noisy, clean } = await photograph(scene);
  for (const channels of [1, 3]) {
    const { image } = await denoiseImage(green(noisy, channels), { method: 'bar-dct' });
    expect(psnr(image, green(clean, channels))).toBeGreaterThan(
      psnr(green(noisy, 1), green(clean, 1)) + 4,
    );
  }
});

describe('shot noise', () => {
  const clean = draw(
    256,
    (x, y) => 3 + 200 * Math.exp(-((Math.hypot((x % 128) - 64, (y % 128) - 64) / 34) ** 4)),
  );
  const poisson = randomPoisson.source(randomLcg(0.5));
  const noisy = { ...clean, data: clean.data.map((value) => 2 * poisson(value / 2)()) };

  it('is removed from dark and bright parts alike by bar-dct', async () => {
    const { image, noise } = await denoiseImage(noisy, { method: 'bar-dct' });
    expect(Math.abs(noise / errorOf(noisy, clean) - 1)).toBeLessThan(0.1);
    for (const part of [(value) => value < 5, (value) => value > 150]) {
      expect(errorOf(image, clean, part)).toBeLessThan(errorOf(noisy, clean, part) / 4);
    }
    const even = await denoiseImage(noisy, { method: 'bar-dct', noise });
    expect(psnr(image, clean)).toBeGreaterThan(psnr(even.image, clean) + 3);
  });

  it('gets a lambda near the best from tv', async () => {
    const { image, lambda } = await denoiseImage(noisy);
    for (const factor of [0.5, 2]) {
      const other = await denoiseImage(noisy, { lambda: factor * lambda });
      expect(psnr(image, clean)).toBeGreaterThan(psnr(other.image, clean));
    }
  });
});

it('measures noise where half of the picture is clipped', async () => {
  const clean = draw(200, (x) => (x < 60 ? 0 : x < 160 ? 128 : 255));
  const noisy = addNoise({ ...clean, data: Uint8ClampedArray.from(clean.data) }, 12);
  expect(Math.abs((await denoiseImage(noisy)).noise - 12)).toBeLessThan(0.6);
});

it('gives luma and chroma each their own strength', async () => {
  const normal = randomNormal.source(randomLcg(0.3))();
  const data = Float32Array.from(scene.data);
  for (let at = 0; at < data.length; at += 3) {
    const [luma, warmth] = [(3 * normal()) / Math.sqrt(3), (12 * normal()) / Math.SQRT2];
    [luma + warmth, luma, luma - warmth].forEach((noise, colour) => (data[at + colour] += noise));
  }
  const { lambdas } = await denoiseImage({ ...scene, data }, { method: 'bar-dct' });
  const [luma, warmth, magenta] = lambdas.map((lambda) => Math.sqrt(lambda / 0.75));
  expect(Math.abs(luma / 3 - 1)).toBeLessThan(0.1);
  expect(Math.abs(warmth / 12 - 1)).toBeLessThan(0.1);
  expect(magenta).toBeLessThan(1);
});

describe('a fine pattern all over the picture', () => {
  const clean = draw(192, (x, y) => 128 + 25 * Math.sin(0.9 * x + 0.4 * y) + 0.2 * y);

  it('is kept by bar-dct, far better than by tv', async () => {
    const [cosines, tv] = await Promise.all(
      ['bar-dct', 'tv'].map((method) => denoiseImage(addNoise(clean, 10), { method })),
    );
    expect(psnr(cosines.image, clean)).toBeGreaterThan(psnr(tv.image, clean) + 3);
  });

  it.each(['tv', 'bar-dct'])('is not taken for noise by %s', async (method) => {
    expect(psnr((await denoiseImage(clean, { method })).image, clean)).toBeGreaterThan(45);
  });
});

it.each(['tv', 'bar-dct'])(
  'says when %s leaves a picture unchanged, and what forces more',
  async (method) => {
    const faint = await denoiseImage(addNoise(scene, 0.3), { method });
    expect(faint.warnings).toEqual([expect.stringMatching(/almost unchanged.*raise strength/)]);
    const flat = draw(60, (x) => (x < 30 ? 10 : 200));
    expect((await denoiseImage(flat, { method })).warnings).toEqual([
      expect.stringMatching(/no noise was found.*give noise or lambda/),
    ]);
    const forced = await denoiseImage(scene, { method, noise: 20 });
    expect([forced.warnings, psnr(forced.image, scene) < 45]).toEqual([[], true]);
  },
);

describe('a clean picture that is texture all over', () => {
  /** Overlapping stones of many sizes, which leave no cell flat. */
  function stones(side) {
    const uniform = randomLcg(0.5);
    const picture = draw(side, () => 128);
    for (let stone = 0; stone < side ** 2 / 12; stone++) {
      const [x, y, radius] = [side * uniform(), side * uniform(), 1 + 6 * uniform() ** 2];
      const level = 40 + 170 * uniform();
      for (let row = Math.max(Math.ceil(y - radius), 0); row < Math.min(y + radius, side); row++) {
        const half = Math.sqrt(radius ** 2 - (row - y) ** 2);
        const ends = [x - half, x + half].map(
          (end) => row * side + Math.min(Math.max(end, 0), side),
        );
        picture.data.fill(level, ...ends);
      }
    }
    const at = (x, y) => picture.data[(y % side) * side + (x % side)];
    return draw(side, (x, y) => (at(x, y) + at(x + 1, y) + at(x, y + 1) + at(x + 1, y + 1)) / 4);
  }

  it.each(['tv', 'bar-dct'])('is kept by %s', async (method) => {
    const clean = stones(256);
    expect(psnr((await denoiseImage(clean, { method })).image, clean)).toBeGreaterThan(38);
  });
});

it('warns where what it removes could be texture, and not where the noise is plain', async () => {
  const { data } = addNoise(
    draw(200, () => 0),
    20,
  );
  const blotches = draw(192, (x, y) => {
    const near = [0, 1, 200, 201].map((step) => data[200 * y + x + step]);
    return (
      128 + 20 * Math.sin(x / 3) * Math.sin(y / 4) + near.reduce((sum, value) => sum + value) / 2
    );
  });
  const warningsOf = async (...given) => (await denoiseImage(...given)).warnings;
  expect(await warningsOf(blotches)).toEqual([
    expect.stringMatching(/may be texture.*lower strength/),
  ]);
  expect(await warningsOf(blotches, { noise: 20 })).toEqual([]);
  expect(await warningsOf(addNoise(scene, 20))).toEqual([]);
});
