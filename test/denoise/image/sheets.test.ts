import { expect, test } from 'vitest';
import { denoiseImage } from '../../../src/index.js';
import { largestDifference, noisyBlocks, scatteredMask } from '../../support/image-reference.js';

const [WIDTH, HEIGHT, PIECES] = [8, 7, 300];
/** The first, the last, and those on either side of the end of the first sheet of planes. */
const CHECKED = [0, 1, 255, 256, 299];

function stackOf(depth, channels) {
  const data = noisyBlocks(PIECES * depth * HEIGHT, WIDTH * channels, { seed: 1 });
  const volumes = depth > 1 ? { volumes: PIECES } : {};
  return { data, width: WIDTH, height: HEIGHT, channels, depth: PIECES * depth, ...volumes };
}

test.each([
  ['planes', 1, 1, { stack: 'planes' }],
  ['isotropic planes in colour', 1, 3, { method: 'tv-isotropic' }],
  ['masked planes', 1, 1, { stack: 'planes', sparsity: 0.02, mask: scatteredMask(HEIGHT, WIDTH) }],
  ['volumes', 2, 1, {}],
])('many small %s come out as each does alone', async (_, depth, channels, options) => {
  const stack = stackOf(depth, channels);
  const settings = { ...options, lambda: 0.08, tolerance: 1e-6 };
  const { image, converged } = await denoiseImage(stack, settings);
  expect(converged).toBe(true);
  const length = stack.data.length / PIECES;
  for (const piece of CHECKED) {
    const part = ({ data }) => data.subarray(piece * length, (piece + 1) * length);
    const alone = await denoiseImage({ ...stack, data: part(stack), depth, volumes: 1 }, settings);
    expect(largestDifference(part(image), alone.image.data)).toBeLessThan(1e-3);
  }
});

test('many small planes take a few solves, whose objective is that of the planes', async () => {
  const stack = stackOf(1, 1);
  let reports = 0;
  const options = { stack: 'planes', onProgress: () => reports++ };
  const { image, lambda, objective } = await denoiseImage(stack, options);
  expect(reports).toBeLessThan(PIECES / 10);

  const x = image.data;
  const direct = x.reduce((sum, value, at) => {
    const right = (at + 1) % WIDTH ? x[at + 1] : value;
    const below = (Math.floor(at / WIDTH) + 1) % HEIGHT ? x[at + WIDTH] : value;
    const variation = Math.abs(right - value) + Math.abs(below - value);
    return sum + (value - stack.data[at]) ** 2 / 2 + lambda * variation;
  }, 0);
  expect(objective / direct).toBeCloseTo(1, 5);
});
