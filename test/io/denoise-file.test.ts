import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { randomExponential, randomLcg, randomPoisson } from 'd3-random';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { denoiseImage } from '../../src/index.js';
import { fillAtomically } from '../../src/io/files.js';
import { denoiseFile, readImage, writeImage } from '../../src/node.js';
import { temporaryFolder } from '../support/folder.js';
import { largestDifference, noisyBlocks, objective } from '../support/image-reference.js';

const file = temporaryFolder();
const IN_BLOCKS = { tiled: true, blockSize: 256 };
// The last blocks are one pixel wide, and narrower than a margin.
const [height, width] = [340, 513];
const grey = { data: noisyBlocks(height, width), width, height, channels: 1 };

async function inBlocks(image, options) {
  await writeImage(file('in.tif'), image);
  const result = await denoiseFile(file('in.tif'), file('out.tif'), { ...IN_BLOCKS, ...options });
  return { ...result, image: await readImage(file('out.tif')) };
}

describe('block by block', () => {
  // The first block and its margins are left out whole, and the last has no mask.
  const mask = Uint8Array.from(grey.data, (_, pixel) =>
    Number(pixel % width > 330 || pixel > 325 * width),
  );

  test.each([
    { method: 'tv', lambda: 0.1 },
    { method: 'tv-isotropic', lambda: 0.05, sparsity: 0.02, mask },
  ])('$method has the gap and the objective of the whole', async (options) => {
    const problem = { y: grey.data, width, height, ...options };
    const result = await inBlocks(grey, { ...options, tolerance: 1e-3 });
    const whole = await denoiseImage(grey, { ...options, tolerance: 1e-5 });
    const y = options.mask ? grey.data.map((value, pixel) => value * mask[pixel]) : grey.data;
    const x = result.image.data.map((value, pixel) => value * (options.mask?.[pixel] ?? 1));
    const reached = objective({ ...problem, y }, x);
    expect([result.converged, result.objective / reached]).toEqual([true, expect.closeTo(1, 6)]);
    expect(result.gap).toBeGreaterThan(1 - whole.objective / reached);
  });

  test('seams count in the gap, and margins widen until it is met', async () => {
    const ramp = {
      data: Float32Array.from({ length: 4 * 768 }, (_, at) => (at % 768) / 768),
      width: 768,
      height: 4,
      channels: 1,
    };
    const fractions = [];
    const result = await inBlocks(ramp, {
      lambda: 60,
      tolerance: 1e-3,
      onProgress: ({ stage, fraction }) => stage === 'denoising' && fractions.push(fraction),
    });
    expect(fractions.indexOf(1)).toBeLessThan(fractions.lastIndexOf(0));
    const whole = await denoiseImage(ramp, { lambda: 60 });
    expect(result.converged).toBe(true);
    expect(result.objective / whole.objective - 1).toBeLessThan(1e-3);
  });

  test('bar-dct gives the pixels and the strength of the whole', async () => {
    const data = grey.data.map(
      (value, pixel) => value * (1 + (pixel % width) / 50) + (pixel % width) / 9,
    );
    const result = await inBlocks({ ...grey, data }, { method: 'bar-dct' });
    const whole = await denoiseImage({ ...grey, data }, { method: 'bar-dct' });
    expect(result.lambda).toBe(whole.lambda);
    // A coefficient within rounding of its threshold may fall on either side.
    const far = result.image.data.filter(
      (value, at) => Math.abs(value - whole.image.data[at]) > 1e-3,
    );
    expect(far.length).toBeLessThan(data.length / 200);
    expect(largestDifference(result.image.data, whole.image.data)).toBeLessThan(0.1 * whole.noise);
  });

  test.each(['speckle', 'poisson'])(
    '%s is found, and comes out as it does in memory',
    async (noiseModel) => {
      const source = randomLcg(0.2);
      const draw = {
        speckle: (mean) => mean * randomExponential.source(source)(1)(),
        poisson: (mean) => randomPoisson.source(source)(mean)(),
      }[noiseModel];
      const data = Float32Array.from({ length: 300 * 60 }, (_, at) =>
        draw(2 ** (2 + ((at % 300) >> 6))),
      );
      const image = { data, width: 300, height: 60, channels: 1 };
      const [result, whole] = [await inBlocks(image), await denoiseImage(image)];
      expect(result).toMatchObject({
        noiseModel,
        lambda: whole.lambda,
        converged: true,
        warnings: [],
      });
      expect(largestDifference(result.image.data, whole.image.data)).toBeLessThan(
        0.05 * whole.noise,
      );
    },
  );

  test('a file of noise acts as its values do in memory, where NaN is no noise', async () => {
    const size = { width: 600, height: 20, channels: 1 };
    const image = { ...size, data: noisyBlocks(20, 600) };
    // The last block has no noise at all.
    const noise = image.data.map((_, at) => (at % 600 < 440 ? (1 + (at % 600)) / 2000 : 0));
    await writeImage(file('noise.tif'), { ...size, data: noise.map((value) => value || NaN) });
    const whole = await denoiseImage(image, { method: 'bar-dct', noise });
    for (const tiled of [true, false]) {
      const result = await inBlocks(image, { method: 'bar-dct', noise: file('noise.tif'), tiled });
      expect(result.lambda).toBeCloseTo(whole.lambda, 9);
      expect(largestDifference(result.image.data, whole.image.data)).toBeLessThan(1e-4);
    }
  });

  test('libtiff reads the tiled BigTIFF, and a mask may be a file', async () => {
    const size = { width: 300, height: 270 };
    const data = Uint8Array.from(noisyBlocks(270, 900), (value) => 128 + 120 * value);
    const lit = new Uint8Array(300 * 270).map((_, pixel) => Number(pixel % 300 < 280));
    await writeImage(file('mask.png'), { data: lit, ...size, channels: 1 });
    const image = { data, ...size, channels: 3 };
    await inBlocks(image, { lambda: 5, mask: file('mask.png') });
    const bytes = readFileSync(file('out.tif'));
    expect(bytes.toString('latin1', 0, 4)).toBe('II+\0');
    const whole = await denoiseImage(image, { lambda: 5, mask: lit });
    expect(
      largestDifference(await sharp(bytes).raw().toBuffer(), whole.image.data),
    ).toBeLessThanOrEqual(1);
  });

  test.each(['tiled-planes.tif', 'infrared-alpha.tif', 'map.tif'])(
    '%s comes out as it does in memory',
    async (name) => {
      const input = new URL(`../fixtures/images/lab/${name}`, import.meta.url);
      await denoiseFile(input, file('tiled.tif'), { lambda: 1, tiled: true });
      await denoiseFile(input, file('whole.tif'), { lambda: 1 });
      expect(await readImage(file('tiled.tif'))).toEqual(await readImage(file('whole.tif')));
    },
  );

  test('an abort leaves the old file, and nothing beside it', async () => {
    await writeImage(file('abort/in.tif'), grey);
    const controller = new AbortController();
    const onProgress = ({ stage, fraction }) =>
      stage === 'denoising' && fraction > 0.6 && controller.abort();
    const options = { ...IN_BLOCKS, lambda: 0.01, signal: controller.signal, onProgress };
    await expect(
      denoiseFile(file('abort/in.tif'), file('abort/out.tif', 'old'), options),
    ).rejects.toThrow(/aborted/);
    expect(readdirSync(file('abort'))).toEqual(['in.tif', 'out.tif']);
    expect(readFileSync(file('abort/out.tif'), 'utf8')).toBe('old');
  });

  test.each([
    [{ tiled: true }, 'a.png', /Only a TIFF can be tiled/],
    [{ blockSize: 300 }, 'a.tif', /multiple of 256/],
    [{ spacing: [1, 2] }, 'a.tif', /three numbers above 0/],
    [{ noise: 2, noiseHdu: 'ERR' }, 'a.tif', /beside noiseHdu/],
    [{ tiles: true }, 'a.tif', /Did you mean "tiled"/],
  ])('%j is refused', async (options, name, message) => {
    await writeImage(file('dot.tif'), { data: Uint8Array.of(1), width: 1, height: 1 });
    await expect(denoiseFile(file('dot.tif'), file(name), options)).rejects.toThrow(message);
    expect(existsSync(file(name))).toBe(false);
  });
});

test('a disk that fills up is named, and no part of the file stays', async () => {
  const failing = fillAtomically(file('full/out.tif'), async (handle) => {
    await handle.writeFile('part');
    throw Object.assign(new Error(), { code: 'ENOSPC', syscall: 'write' });
  });
  await expect(failing).rejects.toThrow(/out\.tif: the disk is full/);
  expect(readdirSync(file('full'))).toEqual([]);
});
