import * as tf from '@tensorflow/tfjs';
import { afterEach, beforeEach, expect, it } from 'vitest';
import { regionMeans } from '../../../../kernels/tensor/image/region-means/index.js';
import { seededRandom } from '../../../../src/core/random.js';
import { describeOnBackends } from '../../../support/backends.js';
import { largestDifference, noisyBlocks, scatteredMask } from '../../../support/image-reference.js';
import { volumeEdges } from '../../../support/volume-reference.js';

const weights = [1, 0.5, 0.25];

/** Each value's mean over all that a flood fill reaches from it. */
function floodedMeans(values, edges) {
  const neighbours = Array.from(values, () => []);
  for (const { from, to } of edges) {
    neighbours[from].push(to);
    neighbours[to].push(from);
  }
  const means = [];
  for (const start of values.keys()) {
    if (start in means) continue;
    const region = new Set([start]);
    for (const voxel of region) neighbours[voxel].forEach((other) => region.add(other));
    const mean = [...region].reduce((sum, voxel) => sum + values[voxel], 0) / region.size;
    for (const voxel of region) means[voxel] = mean;
  }
  return means;
}

function pose([depth, height, width], isMasked) {
  const shape = [depth * height, width];
  const mask = isMasked ? scatteredMask(...shape) : undefined;
  const edges = volumeEdges({ depth, height, width, weights: depth > 1 ? weights : [1, 1, 1] });
  return {
    shape,
    values: noisyBlocks(...shape),
    edges,
    isOpen: ({ from, to }) => !mask || mask[from] * mask[to] > 0,
    mask: mask && tf.tensor2d(Float32Array.from(mask), shape),
    volume: depth > 1 ? { height, weights } : undefined,
  };
}

describeOnBackends('region means', () => {
  beforeEach(() => tf.engine().startScope());
  afterEach(() => tf.engine().endScope());

  // Near the shares of 0.5 in a plane and 0.25 in a volume, regions of every size wind through each other.
  it.each([
    [[1, 1, 1], 0.5, {}],
    [[1, 1, 75], 0.9, {}],
    [[1, 67, 70], 0.5, {}],
    [[1, 70, 41], 0.8, { isotropic: true, isMasked: true, sparsity: 0.05 }],
    [[37, 4, 5], 0.3, {}],
    [[11, 13, 19], 0.27, {}],
    [[9, 10, 9], 1, {}],
    [[19, 6, 7], 0.7, { isotropic: true }],
    [[1, 33, 45], 0.9, { largestJump: 0.1 }],
    [[18, 5, 6], 0.7, { largestJump: 0.1 }],
  ])(
    'are those of a flood fill in %j, with %d of the dual slack and %j',
    async (sides, share, variant) => {
      const { isotropic = false, isMasked = false, sparsity = 0, largestJump } = variant;
      const { shape, values, edges, isOpen, mask, volume } = pose(sides, isMasked);
      const layers = volume ? 3 : 2;
      const flows = new Float32Array(layers * values.length);
      const { uniform } = seededRandom(1);
      for (const { index, weight } of edges)
        flows[index] = (uniform() < share ? 0.55 : -1) * weight;
      const squares = new Float64Array(values.length);
      for (const { from, index, weight } of edges) squares[from] += (flows[index] / weight) ** 2;
      const isSlack = ({ from, index, weight }) =>
        isotropic ? squares[from] < 1 : Math.abs(flows[index]) < weight;
      const isNear = ({ from, to }) => Math.abs(values[from] - values[to]) < (largestJump ?? 9);
      const expected = floodedMeans(
        values,
        edges.filter(isSlack).filter(isOpen).filter(isNear),
      ).map((mean) => Math.sign(mean) * Math.max(Math.abs(mean) - sparsity, 0));

      const inputs = {
        values: tf.tensor2d(values, shape),
        dual: tf.tensor3d(flows, [layers, ...shape]),
        mask,
      };
      const [means] = regionMeans(inputs, { isotropic, lambda: 1, sparsity, volume, largestJump });
      expect(largestDifference(await means.data(), expected)).toBeLessThan(1e-7);
    },
  );

  it.each([[[1, 37, 66]], [[5, 9, 11]]])(
    'of BAR join what is all but level in %j',
    async (sides) => {
      const { shape, values, edges, isOpen, mask, volume } = pose(sides, true);
      // Differences vanish below 0.005 √λ, and values up to 0.005 √sparsity.
      const isLevel = ({ from, to, weight }) =>
        Math.abs(values[to] - values[from]) < 0.1 * Math.sqrt(weight);
      const expected = floodedMeans(values, edges.filter(isLevel).filter(isOpen)).map((mean) =>
        Math.abs(mean) > 0.05 ? mean : 0,
      );
      const penalty = { isotropic: false, lambda: 400, sparsity: 100, volume };
      const [means] = regionMeans({ values: tf.tensor2d(values, shape), mask }, penalty);
      expect(largestDifference(await means.data(), expected)).toBeLessThan(1e-7);
    },
  );
});
