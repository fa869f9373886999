import * as tf from '@tensorflow/tfjs';
import { afterEach, beforeEach, expect, it } from 'vitest';
import { addProbe } from '../../../../kernels/tensor/image/add-probe/index.js';
import { cellSpectra } from '../../../../kernels/tensor/image/cell-spectra/index.js';
import { clippedShares } from '../../../../kernels/tensor/image/clipped-shares/index.js';
import { interpolate } from '../../../../kernels/tensor/image/common/patch-noise.js';
import { mixSpectra } from '../../../../kernels/tensor/image/mix-spectra/index.js';
import { seededRandom } from '../../../../src/core/random.js';
import { describeOnBackends } from '../../../support/backends.js';
import { cosinesOf, halve } from '../../../support/cosine-reference.js';
import { largestDifference, noisyBlocks } from '../../../support/image-reference.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const square = (values, width, top, left, side) =>
  Array.from(
    { length: side ** 2 },
    (_, at) => values[(top + Math.floor(at / side)) * width + left + (at % side)],
  );
const cellOf = (values, cell) => square(values, 48, 16 * Math.floor(cell / 3), 16 * (cell % 3), 16);

describeOnBackends('the kernels that measure noise', () => {
  beforeEach(() => tf.engine().startScope());
  afterEach(() => tf.engine().endScope());

  it('measure each cell as the plain cosine transform does', async () => {
    const plane = noisyBlocks(32, 48).fill(0.5, 0, 4 * 48);
    const weights = Array.from({ length: 64 }, (_, index) => 1 + (index % 5));
    const outputs = cellSpectra({ plane: tf.tensor2d(plane, [32, 48]) }, { weights });
    const [spectra, summaries] = await Promise.all(outputs.map((tensor) => tensor.array()));
    expect(summaries[4]).toEqual([0.25, 0.25, 0.25, 0, 0, 0]);

    for (let cell = 0; cell < 6; cell++) {
      const pixels = cellOf(plane, cell);
      const patches = [0, 8].flatMap((top) =>
        [0, 8].map((left) => cosinesOf(square(pixels, 16, top, left, 8))),
      );
      const energies = weights.map(
        (_, k) => k && sum(patches.map((cosines) => cosines[k] ** 2)) / 4,
      );
      const coarse = cosinesOf(halve(pixels, [16, 16]));
      const lowest = sum([1, 2, 8, 9, 16].map((k) => (2 * coarse[k]) ** 2)) / 5;
      const weighted = (parity) =>
        sum(energies.map((energy, k) => (((k >> 3) + k) % 2 === parity ? energy * weights[k] : 0)));

      expect(
        largestDifference([...spectra[cell], summaries[5][cell]], [...energies, lowest]),
      ).toBeLessThan(2e-6);
      const summary = summaries.slice(0, 4).map((row) => row[cell]);
      expect(
        largestDifference(summary, [
          sum(pixels) / 256,
          weighted(0),
          weighted(1),
          sum(energies) / 63,
        ]),
      ).toBeLessThan(1e-5);
    }
  });

  it.each([1, 2, 3, 4])(
    'count the clipped colours among %i channels, and no alpha',
    async (channels) => {
      const colours = channels < 3 ? 1 : 3;
      const values = noisyBlocks(32, 48 * channels).map((value) => Math.round(8 * value));
      const isClipped = (value, at) =>
        Number(at % channels < colours && (value === -1 || value === 2));
      const counts = Array.from({ length: 32 * 48 }, (_, pixel) =>
        sum(values.slice(pixel * channels, (pixel + 1) * channels).map(isClipped)),
      );
      const expected = [0, 1, 2, 3, 4, 5].map(
        (cell) => sum(cellOf(counts, cell)) / (256 * colours),
      );
      const samples = tf.tensor2d(values, [32, 48 * channels]);
      const [shares] = clippedShares({ samples }, { channels, colours, ends: [-1, 2] });
      expect(Math.max(...expected)).toBeGreaterThan(0.05);
      expect(largestDifference(await shares.data(), expected)).toBeLessThan(1e-7);
    },
  );

  it('mix spectra by their weights', async () => {
    const values = noisyBlocks(7, 64);
    const mixtures = { starts: [0, 3, 3, 4], cells: [6, 0, 2, 2], weights: [0.5, 0.25, 2, 1] };
    const [mixed] = mixSpectra({ spectra: tf.tensor2d(values, [7, 64]) }, mixtures);
    const first = values
      .slice(0, 64)
      .map((own, k) => 0.5 * values[384 + k] + 0.25 * own + 2 * values[128 + k]);
    const expected = [...first, ...Array(64).fill(0), ...values.slice(128, 192)];
    expect(largestDifference(await mixed.data(), expected)).toBeLessThan(3e-7);
  });

  it.each([
    [1, 1],
    [67, 13],
    [9, 70],
  ])('add a probe to %i × %i that follows the brightness', async (height, width) => {
    const [plane, guide] = [1, 2].map((seed) => noisyBlocks(height, width, { seed }));
    const noise = {
      knots: [-0.1, 0, 0.2],
      white: [0.01, 0.04, 0.02],
      grain: [2, 1, 3],
      spectrum: [],
    };
    const { uniform } = seededRandom(1);
    const keys = Int32Array.from({ length: 70 }, () => (uniform() * 2 ** 32) | 1);
    const pattern = noisyBlocks(64, 64, { seed: 3 });
    const placeOf = (pixel) => [Math.floor(pixel / width), pixel % width];
    const patchOf = (pixel) => String(placeOf(pixel).map((place) => place >> 3));
    const expected = Array.from(plane, (value, pixel) => {
      const [row, column] = placeOf(pixel);
      const patch = guide.filter((_, other) => patchOf(other) === patchOf(pixel));
      const [white, grain] = [noise.white, noise.grain].map((curve) =>
        Math.sqrt(interpolate(noise.knots, curve, sum(patch) / patch.length)),
      );
      const signAt = (down, across) =>
        BigInt.asIntN(32, BigInt(keys[down]) * BigInt(keys[across])) < 0 ? -1 : 1;
      const repeated = signAt(row & ~7, column & ~7) * pattern[(row % 64) * 64 + (column % 64)];
      return value + 0.1 * (white * signAt(row, column) + grain * repeated);
    });
    const inputs = {
      plane: tf.tensor2d(plane, [height, width]),
      guide: tf.tensor2d(guide, [height, width]),
    };
    const [nudged] = addProbe(inputs, { noise, size: 0.1, keys, pattern });
    expect(largestDifference(await nudged.data(), expected)).toBeLessThan(2e-7);
  });
});
