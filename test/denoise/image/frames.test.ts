import { randomLcg, randomNormal } from 'd3-random';
import { describe, expect, it } from 'vitest';
import { compareFrames } from '../../../src/denoise/image/noise/frames.js';
import { denoiseImage } from '../../../src/index.js';

const [SIDE, DEPTH, DEVIATION] = [64, 11, 10];
const sceneAt = (x, y) => 15 * Math.sin(x / 2) * Math.sin(y / 3) + 40 * Number(x + y > SIDE);

/** A share of each pixel's noise trails into the next, as it does behind a scanning microscope's detector. */
function film(valueAt, trail = 0.3) {
  const normal = randomNormal.source(randomLcg(0.1))(0, DEVIATION / Math.hypot(1, trail));
  const clean = Float32Array.from({ length: DEPTH * SIDE ** 2 }, (_, at) =>
    valueAt(at % SIDE, Math.floor(at / SIDE) % SIDE, Math.floor(at / SIDE ** 2)),
  );
  const draws = clean.map(() => normal());
  const data = clean.map((value, at) => value + draws[at] + trail * draws.at(at - 1));
  const stack = { data, width: SIDE, height: SIDE, depth: DEPTH, channels: 1 };
  const errorOf = ({ image }) =>
    Math.sqrt(
      clean.reduce((sum, value, at) => sum + (image.data[at] - value) ** 2, 0) / clean.length,
    );
  return { stack, errorOf };
}

describe('the frames of a still scene', () => {
  const { stack, errorOf } = film(sceneAt);

  it('show the spectrum of their noise', () => {
    const { shape } = compareFrames(stack).noise;
    for (const across of [1, 4, 7]) {
      const measured = shape.filter((_, at) => at % 8 === across).reduce((a, b) => a + b) / 8;
      const expected = 1 + (0.6 / 1.09) * Math.cos((Math.PI * across) / 8);
      expect(Math.abs(measured / expected - 1)).toBeLessThan(0.15);
    }
    expect(compareFrames(film(sceneAt, 0).stack)).toMatchObject({
      isAllStill: true,
      noise: undefined,
    });
  });

  it('give tv a lambda near the best, around pixels that are left out too', async () => {
    const options = { tolerance: 1e-2 };
    const result = await denoiseImage(stack, options);
    expect(Math.abs(result.noise / DEVIATION - 1)).toBeLessThan(0.03);
    for (const factor of [0.7, 1.4]) {
      const other = await denoiseImage(stack, { ...options, lambda: factor * result.lambda });
      expect(errorOf(result)).toBeLessThan(errorOf(other));
    }
    const data = stack.data.map((value, at) => (at % 997 === 0 ? NaN : value));
    const { lambda } = await denoiseImage({ ...stack, data }, options);
    expect(Math.abs(lambda / result.lambda - 1)).toBeLessThan(0.05);
  });

  it('are named where they go plane by plane by default, and gain from bar-dct as a volume', async () => {
    const [usual, planes, volume] = await Promise.all(
      [undefined, 'planes', 'volume'].map((how) =>
        denoiseImage(stack, { method: 'bar-dct', stack: how }),
      ),
    );
    expect(usual.warnings).toEqual([expect.stringMatching(/set stack to volume/)]);
    expect([planes.warnings, volume.warnings]).toEqual([[], []]);
    expect(usual.image.data).toEqual(planes.image.data);
    // Runs of three frames could at best divide the error by √3.
    expect(errorOf(volume)).toBeLessThan(errorOf(planes) / Math.sqrt(3));
  });
});

it.each([
  ['moves', (x, y, frame) => sceneAt(x + frame, y)],
  ['is new in each plane', (x, y, frame) => sceneAt(x + 1.7 * frame ** 3, y + 2.3 * frame ** 2)],
  [
    'has new detail on a still ground',
    (x, y, frame) => 3 * x + 20 * Math.sin(x / 3 + frame ** 3) * Math.sin(y / 2 + 2 * frame ** 2),
  ],
  ['is noise alone', () => 0],
])('a stack that %s has no frames to measure noise by', (_, valueAt) => {
  expect(compareFrames(film(valueAt).stack)).toBeUndefined();
});
