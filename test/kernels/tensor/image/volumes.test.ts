import * as tf from '@tensorflow/tfjs';
import { afterEach, beforeEach, expect, it } from 'vitest';
import { imageSweeps, int16Unit } from '../../../../kernels/tensor/image/sweeps/index.js';
import { imageGap } from '../../../../kernels/tensor/image/gap/index.js';
import { imagePrimal } from '../../../../kernels/tensor/image/primal/index.js';
import { describeOnBackends } from '../../../support/backends.js';
import { largestDifference, noisyBlocks, scatteredMask } from '../../../support/image-reference.js';
import * as reference from '../../../support/volume-reference.js';

/** After the first, more than wasm takes in one pass. */
const RELAXATIONS = [1.5, 1.5, 1.75, 1.75, 1.875, 1.75, 1.5, 1.5, 1, 1];
const [lambda, weights] = [0.08, [1, 0.7, 0.4]];

function pose(
  [depth, height, width],
  { isotropic = false, isBar = false, isMasked = false, sparsity = 0 },
) {
  const rows = depth * height;
  const y = noisyBlocks(rows, width);
  const anchor = isBar ? noisyBlocks(rows, width, { noise: 0.05, seed: 2 }) : undefined;
  const mask = isMasked ? scatteredMask(rows, width) : undefined;
  const [plane, ...others] = [y, anchor, mask].map(
    (values) => values && tf.tensor2d(values, [rows, width]),
  );
  return {
    problem: { y, depth, height, width, weights, lambda, sparsity, anchor, mask, isotropic },
    inputs: { plane, anchor: others[0], mask: others[1] },
    penalty: { isotropic, lambda, sparsity, volume: { height, weights } },
  };
}

function sweepInTwoCalls(inputs, penalty) {
  const [dual] = imageSweeps(inputs, { ...penalty, relaxations: RELAXATIONS.slice(0, 1) });
  return imageSweeps({ ...inputs, dual }, { ...penalty, relaxations: RELAXATIONS.slice(1) })[0];
}

describeOnBackends('the volume kernels', (backend) => {
  beforeEach(() => tf.engine().startScope());
  afterEach(() => tf.engine().endScope());

  // 67 rows or more are cut into bands on wasm, and never on cpu.
  const isCpu = backend === 'cpu';
  const cases = [
    [[4, 5, 7], { isMasked: true, sparsity: 0.03 }],
    [[9, 1, 1], {}],
    [[3, isCpu ? 11 : 99, 10], {}],
    [[6, 4, 17], {}],
    [[3, isCpu ? 7 : 67, 5], { isBar: true, isMasked: true, sparsity: 0.03 }],
    [[4, 5, 7], { isotropic: true, isMasked: true, sparsity: 0.03 }],
    [[9, 1, 1], { isotropic: true }],
    [[3, isCpu ? 5 : 64, 18], { isotropic: true }],
    [[2, isCpu ? 2 : 99, 9], { isotropic: true }],
  ];
  it.each(cases)('agree with the reference on %j with %j', async (shape, variant) => {
    const { problem, inputs, penalty } = pose(shape, variant);
    const expected = reference.volumeSweeps(problem, RELAXATIONS);
    const dual = sweepInTwoCalls(inputs, penalty);
    expect(largestDifference(await dual.data(), expected.dual)).toBeLessThan(2e-6);
    const [x] = imagePrimal({ ...inputs, dual }, penalty);
    expect(largestDifference(await x.data(), expected.x)).toBeLessThan(4e-6);
    if (variant.isBar) return;

    const bound = problem.y.reduce(
      (sum, y, voxel) => sum + (y ** 2 - expected.x[voxel] ** 2) / 2,
      0,
    );
    for (const candidate of [undefined, inputs.plane]) {
      const sums = await imageGap({ ...inputs, dual, candidate }, penalty)[0].array();
      const [gap, objective] = [0, 1].map((column) =>
        sums.reduce((sum, row) => sum + row[column], 0),
      );
      const value = reference.volumeObjective(problem, candidate ? problem.y : expected.x);
      expect(objective / value).toBeCloseTo(1, 5);
      expect((gap - (value - bound)) / value).toBeCloseTo(0, 5);
    }
  });

  if (backend !== 'wasm') return;
  it.each([
    [3, 67, 16],
    [4, 3, 31],
    [2, 2, 18],
  ])('sweep %i × %i × %i in int16, to within a few units', async (...shape) => {
    const { problem, inputs, penalty } = pose(shape, {});
    const dual = await sweepInTwoCalls(inputs, { ...penalty, allowsInt16: true }).data();
    const expected = reference.volumeSweeps(problem, RELAXATIONS).dual;
    expect(largestDifference(dual, expected)).toBeLessThan(12 * int16Unit(lambda, penalty.volume));
    const limits = new Float32Array(dual.length);
    for (const { index, weight } of reference.volumeEdges(problem)) limits[index] = weight * lambda;
    expect(dual.every((flow, edge) => Math.abs(flow) <= limits[edge])).toBe(true);
  });
});
