// BAR on a shaded picture, which ends on the graph of its regions.
import { expect, it } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { denoiseImage } from '../../../src/index.js';
import { scatteredMask } from '../../support/image-reference.js';

const [width, height, lambda] = [90, 70, 12];
const { normal } = seededRandom(1);
const y = Float32Array.from({ length: width * height }, (_, at) => {
  const [row, column] = [Math.floor(at / width), at % width];
  return 40 * Math.sin(column / 9) * Math.cos(row / 13) + 3 * normal();
});

/** At a fixed point, the sum over a flat region of x − y + λ/jump + sparsity/x is 0. This gives the worst mean. */
function largestResidual(x, sparsity, mask) {
  const neighbours = (at) =>
    [at - width, at + width, at % width > 0 ? at - 1 : -1, (at + 1) % width ? at + 1 : -1].filter(
      (other) => other in x && mask[other],
    );
  const seen = new Set();
  let largest = 0;
  for (const start of x.keys()) {
    if (seen.has(start) || !mask[start] || x[start] === 0) continue;
    const region = new Set([start]);
    let sum = 0;
    for (const at of region) {
      seen.add(at);
      sum += x[at] - y[at] + sparsity / x[at];
      for (const other of neighbours(at)) {
        if (x[other] === x[at]) region.add(other);
        else sum += lambda / (x[at] - x[other]);
      }
    }
    largest = Math.max(largest, Math.abs(sum / region.size));
  }
  return largest;
}

it.each([
  [0, false],
  [0, true],
  [20, false],
])('reaches a fixed point, at sparsity %d and with a mask: %s', async (sparsity, isMasked) => {
  const mask = isMasked ? scatteredMask(height, width) : undefined;
  const options = { method: 'bar', lambda, sparsity, mask, tolerance: 1e-7 };
  const { image, converged, iterations } = await denoiseImage(
    { data: y, width, height, channels: 1 },
    options,
  );
  expect(converged).toBe(true);
  // Sweeps alone come in 24s, and the regions take over after 1,152.
  expect(iterations).toBeGreaterThan(1152);
  expect(iterations).toBeLessThan(2000);
  expect(largestResidual(image.data, sparsity, mask ?? y.map(() => 1))).toBeLessThan(1e-3);
  expect(image.data.includes(0)).toBe(sparsity > 0);
});
