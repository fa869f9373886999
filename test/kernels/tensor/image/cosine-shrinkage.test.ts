import * as tf from '@tensorflow/tfjs';
import { afterEach, beforeEach, expect, it } from 'vitest';
import { halvePlane } from '../../../../kernels/tensor/image/halve/index.js';
import { patchShrink } from '../../../../kernels/tensor/image/patch-shrink/index.js';
import { refinePlane } from '../../../../kernels/tensor/image/refine/index.js';
import { describeOnBackends } from '../../../support/backends.js';
import * as reference from '../../../support/cosine-reference.js';
import { largestDifference, noisyBlocks } from '../../../support/image-reference.js';

// The fused versions cut the last two into several tasks or workgroups. The portable ones cut nothing.
const shapesFor = (backend) => [
  [1, 1],
  [1, 19],
  [13, 2],
  [8, 16],
  [27, 26],
  { cpu: [19, 5], wasm: [263, 5] }[backend] ?? [131, 5],
  backend === 'cpu' ? [2, 27] : [2, 523],
];
/** Neither symmetric in the two frequencies, nor monotonic in brightness. */
const NOISE = {
  knots: [-0.2, 0, 0.1, 0.25],
  white: [0.002, 0.02, 0.02, 0.008],
  grain: [1, 0.5, 0.5, 2],
  spectrum: Array.from({ length: 64 }, (_, index) => 0.05 / (1 + (index >> 3) + 3 * (index % 8))),
};

const planes = (shape, count) =>
  Array.from({ length: count }, (_, seed) => noisyBlocks(...shape, { seed }));

describeOnBackends('the kernels of cosine shrinkage', (backend) => {
  const SHAPES = shapesFor(backend);
  beforeEach(() => tf.engine().startScope());
  afterEach(() => tf.engine().endScope());

  it.each(SHAPES)(
    'threshold %i × %i, and step from a pilot, as the reference does',
    async (...shape) => {
      const [plane, guide, pilot] = planes(shape, 3);
      for (const arrays of [
        { plane, guide },
        { plane, guide, pilot },
      ]) {
        const tensors = Object.entries(arrays).map(([name, values]) => [
          name,
          tf.tensor2d(values, shape),
        ]);
        const actual = await patchShrink(Object.fromEntries(tensors), NOISE)[0].data();
        expect(
          largestDifference(actual, reference.shrinkPatches(arrays, shape, NOISE)),
        ).toBeLessThan(5e-6);
      }
    },
  );

  it.each(SHAPES)('halve and refine %i × %i as the reference does', async (...shape) => {
    const [values] = planes(shape, 1);
    const plane = tf.tensor2d(values, shape);
    const [halved] = halvePlane({ plane }, {});
    const coarse = noisyBlocks(...halved.shape, { seed: 9 });
    const [refined] = refinePlane({ plane, halved, coarse: tf.tensor2d(coarse, halved.shape) }, {});
    expect(largestDifference(await halved.data(), reference.halve(values, shape))).toBeLessThan(
      2e-7,
    );
    expect(
      largestDifference(await refined.data(), reference.refine(values, shape, coarse)),
    ).toBeLessThan(5e-7);
  });
});
