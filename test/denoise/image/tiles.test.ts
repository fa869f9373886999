// On wasm and cpu, under a made-up limit. test/gpu/images.test.ts tiles under the devices' own.
import { afterEach, expect, it, vi } from 'vitest';
import { deblurImage, denoiseImage, useBackend } from '../../../src/index.js';
import { planTiles } from '../../../src/solvers/image/tiling.js';
import { describeOnBackends } from '../../support/backends.js';
import {
  largestDifference,
  noisyBlocks,
  objective,
  scatteredMask,
} from '../../support/image-reference.js';

const limit = vi.hoisted(() => ({ size: Infinity }));
vi.mock('../../../kernels/runtime/limits.js', () => ({ maximumTensorSize: () => limit.size }));
afterEach(() => (limit.size = Infinity));

const [height, width] = [61, 9];
const image = { data: noisyBlocks(height, width), width, height, channels: 1 };

describeOnBackends('an image past the device limit', () => {
  it.each([
    { method: 'tv', lambda: 0.1, mask: scatteredMask(height, width) },
    { method: 'tv-isotropic', lambda: 0.1, sparsity: 0.02 },
    { method: 'bar', lambda: 0.02, tolerance: 1e-3 },
  ])('is tiled with no seams, and certified as a whole, by $method', async (options) => {
    const whole = await denoiseImage(image, options);
    limit.size = 2 * 40 * width;
    expect(planTiles(image).tiles.length).toBeGreaterThan(2);
    const tiled = await denoiseImage(image, options);

    expect(tiled.converged).toBe(true);
    expect(largestDifference(tiled.image.data, whole.image.data)).toBeLessThan(2e-3);
    if (options.method === 'bar') return;
    const reached = objective({ y: image.data, width, height, ...options }, tiled.image.data);
    expect(tiled.objective / reached).toBeCloseTo(1, 5);
    expect(1 - whole.objective / reached).toBeLessThan(tiled.gap + 1e-6);
  });

  it('is cut into bands with no seams by bar-dct', async () => {
    const tall = { data: noisyBlocks(301, width), width, height: 301, channels: 1 };
    const options = { method: 'bar-dct', noise: 0.2 };
    const whole = await denoiseImage(tall, options);
    limit.size = (300 + 24) * (width + 24);
    const fractions = [];
    const banded = await denoiseImage(tall, {
      ...options,
      onProgress: ({ fraction }) => fractions.push(fraction),
    });
    expect(fractions).toContain(1 / 3);
    expect(largestDifference(banded.image.data, whole.image.data)).toBeLessThan(1e-6);
  });

  it('chooses the same lambda in tiles', async () => {
    const whole = await denoiseImage(image, { tolerance: 0.1 });
    limit.size = 2 * 40 * width;
    expect((await denoiseImage(image, { tolerance: 0.1 })).lambda / whole.lambda).toBeCloseTo(1, 2);
  });

  it('is refused when even a few rows do not fit', async () => {
    limit.size = 10 * width;
    await expect(denoiseImage(image)).rejects.toMatchObject({ code: 'TOO_LARGE' });
  });
});

it('cuts any height into tiles that fit, own every row once, and cover their margins', () => {
  for (const tileRows of [24, 25, 40, 97, 300]) {
    limit.size = 2 * tileRows;
    for (let rows = 1; rows < 900; rows++) {
      const { tiles, margin } = planTiles({ height: rows, width: 1 });
      let next = 0;
      const unsound = [];
      for (const { firstRow, rows: held, ownStart, ownEnd } of tiles) {
        const isSound =
          held <= tileRows &&
          firstRow % 2 === 0 &&
          firstRow + ownStart === next &&
          ownEnd - ownStart >= margin;
        if (!isSound) unsound.push(firstRow);
        next = firstRow + ownEnd;
      }
      expect(unsound, `${rows} rows in tiles of ${tileRows}`).toEqual([]);
      expect(next).toBe(rows);
    }
  }
});

it.each(['unknown', 'periodic'])(
  'deblurs in blocks with no seams, where the boundary is %s',
  async (boundary) => {
    await useBackend('wasm');
    const tall = { data: noisyBlocks(500, 12), width: 12, height: 500, channels: 1 };
    const options = {
      psf: [
        [1, 0],
        [2, 1],
        [4, 3],
      ],
      boundary,
      method: 'tv-isotropic',
      tolerance: 1e-4,
    };
    const whole = await deblurImage(tall, options);
    limit.size = 2 * 400 * 12;
    const blocks = await deblurImage(tall, options);
    // Only a single block has an objective.
    expect([whole, blocks].map((result) => 'objective' in result)).toEqual([true, false]);
    expect(largestDifference(blocks.image.data, whole.image.data)).toBeLessThan(5e-3);
  },
);

it("BAR's regions reach across tiles", async () => {
  await useBackend('wasm');
  const options = {
    method: 'bar',
    lambda: 0.002,
    tolerance: 1e-10,
    mask: scatteredMask(height, width),
  };
  const whole = await denoiseImage(image, options);
  limit.size = 2 * 40 * width;
  const tiled = await denoiseImage(image, options);
  // Sweeps in float32 cannot reach that tolerance.
  expect(tiled.converged).toBe(true);
  expect(largestDifference(tiled.image.data, whole.image.data)).toBeLessThan(1e-5);
});
