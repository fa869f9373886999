import { randomGamma, randomLcg, randomNormal, randomPoisson } from 'd3-random';
import { describe, expect, it } from 'vitest';
import { denoiseImage } from '../../../src/index.js';

const SIDE = 128;
const METHODS = ['tv', 'bar-dct'];
const grey = (data) => ({ data, width: SIDE, height: data.length / SIDE, channels: 1 });
const picture = (valueAt) =>
  Float32Array.from({ length: SIDE ** 2 }, (_, at) => valueAt(at % SIDE, Math.floor(at / SIDE)));
const isCentral = (...place) => place.every((at) => Math.abs(at - 63.5) < 32);
const square = (outside, inside) => picture((x, y) => (isCentral(x, y) ? inside : outside));
const meanOf = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const errorOf = (values, clean) =>
  Math.sqrt(meanOf(clean.map((value, at) => (values[at] - value) ** 2)));
const leastOf = (values) => values.reduce((least, value) => Math.min(least, value));

function counted(clean, seed = 0.3) {
  const poisson = randomPoisson.source(randomLcg(seed));
  return clean.map((mean) => poisson(mean)());
}

function speckled(clean, looks) {
  const gamma = randomGamma.source(randomLcg(0.4))(looks, 1 / looks);
  return clean.map((mean) => mean * gamma());
}

const normals = (seed) => randomNormal.source(randomLcg(seed))();

describe.each(METHODS)('%s', (method) => {
  it.each([1, 0.25])('recognises a few counts, each worth %d', async (step) => {
    const clean = square(0.1, 0.5);
    const data = counted(clean).map((count) => step * count);
    const { image, noiseModel, warnings } = await denoiseImage(grey(data), { method });
    expect([noiseModel, warnings]).toEqual(['poisson', []]);
    expect(
      errorOf(
        image.data.map((value) => value / step),
        clean,
      ),
    ).toBeLessThan(0.06);
    expect(meanOf(image.data) / meanOf(data)).toBeCloseTo(1, 3);
    expect(leastOf(image.data)).toBeGreaterThanOrEqual(0);
  });

  it.each([1, 4])(
    'recognises speckle of %i looks, and keeps the mean of each region',
    async (looks) => {
      const clean = square(10, 1000);
      const { image, noiseModel } = await denoiseImage(grey(speckled(clean, looks)), { method });
      expect(noiseModel).toBe('speckle');
      expect(leastOf(image.data)).toBeGreaterThan(0);
      for (const [first, level] of [
        [4, 10],
        [44, 1000],
      ]) {
        const rows = image.data.subarray(first * SIDE, (first + 20) * SIDE);
        const region = rows.filter((_, at) => Math.abs((at % SIDE) - 63.5) < 24);
        expect(Math.abs(meanOf(region) / level - 1)).toBeLessThan(0.08);
        expect(
          errorOf(
            region,
            region.map(() => level),
          ) / level,
        ).toBeLessThan(0.2);
      }
    },
  );

  it('recognises speckle that is spread over several pixels, around bright buildings', async () => {
    const [normal, uniform] = [normals(0.2), randomLcg(0.3)];
    const parts = [picture(normal), picture(normal)];
    const echo = (part, at) => part[at] + 0.4 * (part.at(at - 1) + part.at(at - SIDE));
    const clean = picture((x) => (x < 112 ? 1.3 ** (x >> 4) : uniform() < 0.1 ? 200 : 8));
    const data = clean.map(
      (mean, at) => mean * (echo(parts[0], at) ** 2 + echo(parts[1], at) ** 2),
    );
    const { image, noiseModel, warnings } = await denoiseImage(grey(data), { method });
    expect([noiseModel, warnings]).toEqual(['speckle', []]);
    // No pixel of the fields is left as a black dot.
    const ratios = image.data.map((value, at) => value / (2.64 * clean[at]));
    expect(leastOf(ratios.filter((_, at) => at % SIDE < 104))).toBeGreaterThan(0.1);
  });

  it('repeats a result from its lambdas and its model', async () => {
    const image = grey(speckled(square(10, 40), 4));
    const { lambdas: lambda, noiseModel, ...first } = await denoiseImage(image, { method });
    const again = await denoiseImage(image, { method, lambda, noiseModel });
    expect(errorOf(again.image.data, first.image.data)).toBeLessThan(1e-4);
  });

  it('follows a noise for each pixel, and leaves those with none', async () => {
    const clean = picture((x, y) => 20 * Math.sin(x / 3) * Math.sin(y / 4) + 60 * Number(y > 60));
    const noise = picture((x, y) => (y === 0 ? 0 : x < 64 ? 1 : 25));
    const normal = normals(0.5);
    const image = grey(clean.map((value, at) => value + noise[at] * normal()));
    const halves = async (options) => {
      const { data } = (await denoiseImage(image, { method, ...options })).image;
      const half = (values, side) => values.filter((_, at) => (at % SIDE) >> 6 === side);
      return [data, ...[0, 1].map((side) => errorOf(half(data, side), half(clean, side)))];
    };
    const [data, quiet, loud] = await halves({ noise });
    expect(data.subarray(0, SIDE)).toEqual(image.data.subarray(0, SIDE));
    expect(quiet).toBeLessThan(0.5 * (await halves({ noise: 25 }))[1]);
    expect(loud).toBeLessThan(0.5 * (await halves({ noise: 1 }))[2]);
  });

  it('takes an even noise for each pixel as it takes the number', async () => {
    const normal = normals(0.6);
    const image = grey(square(0, 10).map((value) => value + 2 * normal()));
    const [number, map] = await Promise.all(
      [2, grey(picture(() => 2))].map((noise) => denoiseImage(image, { method, noise, lambda: 3 })),
    );
    expect(map.image.data).toEqual(number.image.data);
  });

  it('keeps the faint stars of a crowded field', async () => {
    const uniform = randomLcg(0.9);
    const clean = picture(() => 0);
    for (let star = 0; star < 900; star++) {
      const [x, y, peak] = [SIDE * uniform(), SIDE * uniform(), 4 / uniform() ** 1.5];
      for (let at = SIDE * Math.max(Math.floor(y) - 5, 0); at < SIDE * Math.min(y + 5, SIDE); at++)
        clean[at] +=
          peak * Math.exp(-(((at % SIDE) - x) ** 2 + (Math.floor(at / SIDE) - y) ** 2) / 0.8);
    }
    const normal = normals(0.1);
    const data = clean.map((value) => value + 0.5 * normal());
    const { image } = await denoiseImage(grey(data), { method });
    expect(errorOf(image.data, clean)).toBeLessThan(0.5);
  });

  it('keeps the flux of faint stars beside bright ones', async () => {
    const [normal, uniform] = [normals(0.7), randomLcg(0.8)];
    const [width, faint] = [320, []];
    const data = Float32Array.from({ length: width ** 2 }, normal);
    const around = (centre, reach) =>
      Array.from({ length: (2 * reach + 1) ** 2 }, (_, at) => {
        const [x, y] = [(at % (2 * reach + 1)) - reach, Math.floor(at / (2 * reach + 1)) - reach];
        return [centre + y * width + x, x * x + y * y];
      });
    const rough = Float32Array.from({ length: data.length + width }, uniform);
    // On the left, a crowd of stars too close to tell apart, brighter towards its middle.
    for (let at = 0; at < data.length; at++) {
      const distance = Math.hypot((at % width) - 50, at / width - 160);
      data[at] +=
        300 * Math.exp(-((distance / 35) ** 2)) * (rough[at] + rough[at + 1] + rough[at + width]);
    }
    for (let y = 20; y < width; y += 40) {
      for (let x = 180; x < width; x += 40) {
        faint.push(y * width + x);
        for (const [at, squared] of around(y * width + x, 4))
          data[at] += 10 * Math.exp(-squared / 3);
      }
    }
    const { image } = await denoiseImage({ data, width, height: width, channels: 1 }, { method });
    const flux = (values) =>
      meanOf(faint.flatMap((at) => around(at, 2).map(([own]) => values[own])));
    expect(flux(image.data) / flux(data)).toBeGreaterThan(0.8);
    const sky = image.data.filter(
      (_, at) => Math.floor(at / width) % 40 === 35 && at % width > 160,
    );
    expect(
      errorOf(
        sky,
        sky.map(() => 0),
      ),
    ).toBeLessThan(0.5);
  });
});

it('removes the shot noise of a small bright object on a quiet background', async () => {
  const normal = normals(0.2);
  const clean = Float32Array.from({ length: 256 ** 2 }, (_, at) =>
    Math.max(200 - Math.hypot((at % 256) - 128, at / 256 - 128) ** 2 / 25, 0),
  );
  const data = clean.map((mean) => mean + Math.sqrt(0.1 + 2 * mean) * normal());
  const { image } = await denoiseImage({ data, width: 256, height: 256, channels: 1 });
  expect(errorOf(image.data, clean)).toBeLessThan(0.4 * errorOf(data, clean));
});

describe('a noise model', () => {
  it('is not speckle for small bright cells on a dim background', async () => {
    const clean = picture((x, y) => (Math.hypot((x % 43) - 20, (y % 43) - 20) < 7 ? 60 : 15));
    const normal = normals(0.3);
    for (const data of [counted(clean), clean.map((value) => value + 5 + 4 * normal())])
      expect((await denoiseImage(grey(data))).noiseModel).not.toBe('speckle');
  });

  it('is not found in even noise or in dots, nor where a lambda is given', async () => {
    const normal = normals(0.9);
    const even = grey(square(50, 200).map((value) => Math.round(value + 10 * normal())));
    expect(await denoiseImage(even)).not.toHaveProperty('noiseModel');
    const counts = grey(counted(square(0.1, 0.5)));
    const dots = grey(counts.data.map((count) => (count > 0 ? 255 : 0)));
    expect(await denoiseImage(dots)).not.toHaveProperty('noiseModel');
    expect(await denoiseImage(counts, { lambda: 0.8 })).not.toHaveProperty('noiseModel');
  });

  it('leaves alpha, and the pixels that are left out', async () => {
    const values = speckled(square(100, 900), 3);
    const data = new Uint16Array(4 * values.length).map((_, at) =>
      at % 4 === 3 ? Number(at > 40) * (at % 251 || 1) : 1 + values[at >> 2],
    );
    const mask = picture((_, y) => Number(y !== 100));
    const { image } = await denoiseImage(
      { ...grey(values), data, channels: 4 },
      { mask, noiseModel: 'speckle' },
    );
    const isLeft = (_, at) => at % 4 === 3 || at < 40 || mask[at >> 2] === 0;
    expect(image.data.filter(isLeft)).toEqual(data.filter(isLeft));
    expect(
      errorOf(
        image.data.filter((_, at) => at % 4 === 0),
        square(101, 901),
      ),
    ).toBeLessThan(100);
  });

  it.each([1e-60, 1e60])('gives the same picture in units of %d', async (unit) => {
    const data = Float64Array.from(speckled(square(10, 40), 4));
    const [plain, scaled] = await Promise.all(
      [data, data.map((value) => value * unit)].map((own) =>
        denoiseImage(grey(own), { method: 'bar-dct' }),
      ),
    );
    const back = scaled.image.data.map((value) => value / unit);
    expect(errorOf(back, plain.image.data)).toBeLessThan(1e-3);
  });

  it('of speckle refuses a background around 0', async () => {
    const image = grey(picture(normals(0.1)));
    await expect(denoiseImage(image, { noiseModel: 'speckle' })).rejects.toThrow(/never negative/);
  });

  it('warns that whole counts cannot hold the result', async () => {
    const { warnings } = await denoiseImage(grey(Uint8Array.from(counted(square(0.1, 0.5)))));
    expect(warnings).toEqual([expect.stringMatching(/Give it as floats/)]);
  });

  it.each(['poisson', 'speckle'])(
    '%s leaves a constant image, and a single row',
    async (noiseModel) => {
      for (const data of [picture(() => 7), new Float32Array(SIDE).fill(7), picture(() => 0)])
        expect((await denoiseImage(grey(data), { noiseModel })).image.data).toEqual(data);
    },
  );

  it.each([
    [{ noiseModel: 'rician' }, /auto, gaussian, poisson, speckle/],
    [{ noiseModel: 'speckle' }, /the value -1, and speckle is never negative/],
    [{ noiseModel: 'poisson', sparsity: 1 }, /cannot be combined with sparsity/],
    [{ noiseModel: 'poisson', noise: picture(() => 1) }, /combined with a noise for each pixel/],
    [{ noise: [1, 2] }, /noise has 2 values, but needs 16384/],
    [{ noise: picture((x) => (x === 3 ? NaN : 1)) }, /noise\[3\] is NaN/],
  ])('is refused in case %#', async (options, message) => {
    const image = grey(speckled(square(10, 40), 4).with(5, -1));
    await expect(denoiseImage(image, options)).rejects.toThrow(message);
  });
});
