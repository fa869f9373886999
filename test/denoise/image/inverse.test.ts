// The solver of inverse problems, against exact answers.
import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, expect, it } from 'vitest';
import { deblurImage, denoiseImage, reconstructImage, useBackend } from '../../../src/index.js';
import {
  blurMatrix,
  exactAnswer,
  imageOf,
  KERNEL,
  normals,
  steps,
  tight,
} from '../../support/inverse-reference.js';
import { distance, dot, range } from '../../support/regression.js';

beforeAll(() => useBackend('wasm'));

it('deblurs a periodic volume, with a mask and a bound', async () => {
  const sides = [3, 4, 7];
  const y = steps(sides);
  const mask = y.map((_, at) => Number(at % 9 > 0));
  const kept = (values) => values.filter((_, at) => mask[at]);
  const matrix = kept(blurMatrix(KERNEL, [3, 1, 2], sides));
  const { x, objective } = await exactAnswer(matrix, kept(y), sides, 0.1, {
    wraps: true,
    lower: 0,
  });
  const options = {
    ...tight,
    psf: imageOf(KERNEL, [3, 1, 2]),
    boundary: 'periodic',
    nonNegative: true,
    mask,
  };
  const result = await deblurImage(imageOf(y, sides), options);
  expect(x).toContain(0);
  expect(result.objective / objective).toBeCloseTo(1, 3);
  expect(distance(kept(result.image.data), kept(x))).toBeLessThan(0.01);
});

it('reconstructs from fewer measurements than pixels, of which one is missing', async () => {
  const sides = [1, 5, 6];
  const matrix = range(20, (row) => Array.from(normals(30, row + 5), (value) => 7 * value));
  const y = matrix.map((row) => dot(row, steps(sides)));
  const { x, objective } = await exactAnswer(matrix.slice(1), y.slice(1), sides, 40);
  const forward = (image) => tf.matMul(matrix, tf.reshape(image, [30, 1]));
  const result = await reconstructImage(y.with(0, NaN), {
    ...tight,
    lambda: 40,
    shape: [5, 6],
    forward,
  });
  expect(result.objective / objective).toBeCloseTo(1, 3);
  expect(distance(result.image.data, x)).toBeLessThan(0.01);
});

it.each(['tv', 'tv-isotropic'])(
  'is denoising where A is the identity, for %s in a volume and in colour',
  async (method) => {
    for (const [shape, image] of [
      [[3, 4, 5], imageOf(steps([3, 4, 5]), [3, 4, 5])],
      [[4, 5, 3], { data: steps([4, 5, 3]), height: 4, width: 5, channels: 3 }],
    ]) {
      const options = { ...tight, method, lambda: 0.3, tolerance: 1e-5 };
      const denoise = (colorSpace) =>
        denoiseImage(image, { ...options, stack: 'volume', colorSpace });
      const psf = image.depth ? [[[0]], [[1]], [[0]]] : [[1]];
      for (const [found, expected] of [
        [
          await reconstructImage(image, { ...options, shape, forward: (x) => x }),
          await denoise('separate'),
        ],
        [
          await deblurImage(image, { ...options, psf, nonNegative: false }),
          await denoise('opponent'),
        ],
      ]) {
        expect(found.objective / expected.objective).toBeCloseTo(1, 3);
        expect(distance(found.image.data, expected.image.data)).toBeLessThan(0.01);
      }
    }
  },
);

it("minimises Poisson's loss, whose slopes over a level balance lambda", async () => {
  const y = Float32Array.from(range(12, (at) => (at < 6 ? 4 : 30) + (at % 2)));
  const options = { method: 'tv', lambda: 0.9, noiseModel: 'poisson', tolerance: 1e-5 };
  const expected = range(12, (at) => (at < 6 ? 27 / (6 - 0.9) : 183 / (6 + 0.9)));
  for (const { image } of [
    await deblurImage({ data: y, width: 12, height: 1 }, { ...options, psf: [[1]] }),
    await reconstructImage(y, { ...options, shape: [1, 12], forward: (x) => x }),
  ])
    expect(distance(image.data, expected)).toBeLessThan(0.01);
});
