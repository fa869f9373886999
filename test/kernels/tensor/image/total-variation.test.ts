import * as tf from '@tensorflow/tfjs';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { weightedSum } from '../../../../kernels/tensor/image/weighted-sum/index.js';
import { imageGap } from '../../../../kernels/tensor/image/gap/index.js';
import { imagePrimal } from '../../../../kernels/tensor/image/primal/index.js';
import { imageSweeps, int16Unit } from '../../../../kernels/tensor/image/sweeps/index.js';
import { rowDistances } from '../../../../kernels/tensor/image/row-distances/index.js';
import { spliceRows } from '../../../../kernels/tensor/image/splice-rows/index.js';
import { describeOnBackends } from '../../../support/backends.js';
import * as reference from '../../../support/image-reference.js';

const { largestDifference, noisyBlocks, scatteredMask } = reference;

// The fused versions cut the last two into several blocks. The portable ones cut nothing.
const shapesFor = (backend) => [
  [1, 1],
  [1, 19],
  [13, 2],
  [8, 16],
  [17, 23],
  backend === 'cpu' ? [15, 9] : [75, 41],
  backend === 'cpu' ? [3, 41] : [3, 1301],
];
const PENALTIES = ['tv', 'tv-isotropic', 'bar'].flatMap((method) =>
  [{ sparsity: 0 }, { sparsity: 0.03 }, { sparsity: 0, isMasked: true }].map((variant) => ({
    method,
    isotropic: method === 'tv-isotropic',
    lambda: 0.08,
    isMasked: false,
    ...variant,
  })),
);
const RELAXATIONS = [1.5, 1.8, 1.8, 1.3, 1];

function pose([height, width], penalty) {
  const y = noisyBlocks(height, width);
  const anchor =
    penalty.method === 'bar' ? noisyBlocks(height, width, { noise: 0.05, seed: 2 }) : undefined;
  const mask = penalty.isMasked ? scatteredMask(height, width) : undefined;
  const problem = { y, height, width, anchor, mask, ...penalty };
  const dual = Float32Array.from(reference.sweeps(problem, undefined, [1]));
  const tensors = {
    plane: tf.tensor2d(y, [height, width]),
    dual: tf.tensor3d(dual, [2, height, width]),
    anchor: anchor && tf.tensor2d(anchor, [height, width]),
    mask: mask && tf.tensor2d(mask, [height, width]),
  };
  return { problem, dual, tensors };
}

describeOnBackends('the image kernels', (backend) => {
  const SHAPES = shapesFor(backend);
  beforeEach(() => tf.engine().startScope());
  afterEach(() => tf.engine().endScope());

  describe.each(PENALTIES)('for $method with sparsity $sparsity, masked: $isMasked', (penalty) => {
    it.each(SHAPES)('sweep %i × %i as the reference does', async (...shape) => {
      const { problem, dual, tensors } = pose(shape, penalty);
      for (const start of [dual, undefined]) {
        const inputs = { ...tensors, dual: start && tensors.dual };
        const [swept] = imageSweeps(inputs, { ...penalty, relaxations: RELAXATIONS });
        const expected = reference.sweeps(problem, start, RELAXATIONS);
        expect(swept.shape).toEqual([2, ...shape]);
        expect(largestDifference(await swept.data(), expected)).toBeLessThan(2e-6);
      }
      expect(largestDifference(await tensors.dual.data(), dual)).toBe(0);
    });

    it.each(SHAPES)('recover the primal of %i × %i', async (...shape) => {
      const { problem, dual, tensors } = pose(shape, penalty);
      const [x] = imagePrimal(tensors, penalty);
      expect(largestDifference(await x.data(), reference.primal(problem, dual))).toBeLessThan(5e-7);
    });
  });

  describe.each(PENALTIES.slice(0, 6))(
    'for $method with sparsity $sparsity, masked: $isMasked',
    (penalty) => {
      it.each(SHAPES)('sum the gap of %i × %i to primal minus dual', async (...shape) => {
        const { problem, dual, tensors } = pose(shape, penalty);
        for (const other of [undefined, noisyBlocks(...shape, { noise: 0.01, seed: 3 })]) {
          const candidate = other && tf.tensor2d(other, shape);
          const rows = await imageGap({ ...tensors, candidate }, penalty)[0].array();
          const [gap, objective] = [0, 1].map((term) =>
            rows.reduce((sum, row) => sum + row[term], 0),
          );
          const expected = reference.objective(problem, other ?? reference.primal(problem, dual));
          const expectedGap = expected - reference.dualValue(problem, dual);
          expect(Math.abs(objective - expected)).toBeLessThanOrEqual(2e-6 * expected);
          expect(Math.abs(gap - expectedGap)).toBeLessThanOrEqual(2e-6 * expected + 1e-15);
        }
      });
    },
  );

  it.each(SHAPES)('sweep %i × %i in int16 to within a few units a sweep', async (...shape) => {
    const [penalty] = PENALTIES;
    const { problem, dual, tensors } = pose(shape, penalty);
    const relaxations = [1.5, 1.75, 1.875, 1.9375, 1];
    for (const start of [dual, undefined]) {
      const inputs = { ...tensors, dual: start && tensors.dual };
      const swept = await imageSweeps(inputs, {
        ...penalty,
        relaxations,
        allowsInt16: true,
      })[0].data();
      const error = largestDifference(swept, reference.sweeps(problem, start, relaxations));
      expect(error).toBeLessThan(3 * relaxations.length * int16Unit(penalty.lambda));
      expect(Math.max(...swept.map(Math.abs))).toBeLessThanOrEqual(penalty.lambda * (1 + 2e-7));
    }
  });

  it.each(SHAPES)('measure the distances between rows of %i × %i', async (height, width) => {
    const [a, b] = [1, 2].map((seed) => noisyBlocks(height, width, { seed }));
    const expected = new Float64Array(height);
    a.forEach((value, index) => (expected[Math.floor(index / width)] += (value - b[index]) ** 2));
    const [from, to] = [a, b].map((values) => tf.tensor2d(values, [height, width]));
    const actual = await rowDistances({ from, to }, {})[0].data();
    expect(largestDifference(actual, expected)).toBeLessThan(2e-6 * Math.max(...expected));
  });

  it.each(SHAPES)('extrapolate a dual of %i × %i', async (height, width) => {
    const [a, b] = [1, 2].map((seed) => noisyBlocks(2 * height, width, { seed }));
    const [first, second] = [a, b].map((values) => tf.tensor3d(values, [2, height, width]));
    const actual = await weightedSum({ first, second }, { weights: [1.75, -0.75] })[0].data();
    expect(
      largestDifference(
        actual,
        a.map((value, index) => 1.75 * value - 0.75 * b[index]),
      ),
    ).toBeLessThan(2e-7);
  });

  it('add up four planes with their weights', async () => {
    const [first, second, third, fourth] = [1, 10, 100, 1000].map((unit) =>
      tf.tensor2d([[1, 2, 3, 4, 5].map((value) => unit * value)]),
    );
    const [sum] = weightedSum({ first, second, third, fourth }, { weights: [4, 3, -2, 1] });
    expect(await sum.array()).toEqual([[1, 2, 3, 4, 5].map((value) => 834 * value)]);
  });

  it('splice in the rows that neighbouring tiles own', async () => {
    const rows = (...values) => values.map((value) => [value, value, value]);
    const [above, tile, below] = [rows(1, 2, 3), rows(4, 5, 6, 7), rows(8, 9)];
    const splice = async (inputs) => spliceRows(inputs, { margin: 1 })[0].array();
    expect(await splice({ tile: tf.tensor(tile), below: tf.tensor(below) })).toEqual(
      rows(4, 5, 6, 9),
    );
    const twice = (layer) => tf.tensor([layer, layer.map((row) => row.map((value) => -value))]);
    expect(await splice({ above: twice(above), tile: twice(tile), below: twice(below) })).toEqual([
      rows(2, 5, 6, 9),
      rows(-2, -5, -6, -9),
    ]);
  });
});
