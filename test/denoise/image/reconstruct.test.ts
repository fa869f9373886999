import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, expect, it } from 'vitest';
import { reconstructImage, useBackend } from '../../../src/index.js';
import { noisyBlocks } from '../../support/image-reference.js';
import { normals } from '../../support/inverse-reference.js';
import { distance } from '../../support/regression.js';

const shape = [12, 12];
const scene = noisyBlocks(...shape, { noise: 0 });
const measure = (forward) => tf.tidy(() => forward(tf.tensor(scene, shape)).arraySync());
const inColour = (x) => tf.reshape(x, [1, 6, 6, 4]);
const filter = (...sides) => tf.tensor(normals(tf.util.sizeFromShape(sides), 2), sides);
const halved = (x) => tf.mul(x, 0.5);

beforeAll(() => useBackend('wasm'));

/** The solve checks each gradient by inner products, and would refuse a wrong one. */
const MAPS = {
  moves: (x) => {
    const padded = tf.mirrorPad(
      tf.tile(x, [2, 1]),
      [
        [1, 1],
        [2, 0],
      ],
      'reflect',
    );
    return tf.gather(tf.stridedSlice(padded, [1, 0], [20, 14], [1, 2]), [3, 3, 0, 6], 1);
  },
  'several uses of one value': (x) =>
    tf.sub(tf.addN(tf.split(x, 3)), tf.slice(tf.transpose(x), 0, [4, 12])),
  convolutions: (x) =>
    tf.conv2d(
      tf.depthwiseConv2d(inColour(x), filter(3, 2, 4, 2), 2, 'same'),
      filter(2, 2, 8, 1),
      1,
      'valid',
    ),
  resampling: (x) => {
    const flipped = tf.image.flipLeftRight(tf.depthToSpace(inColour(x), 2));
    return tf.gatherND(tf.image.resizeBilinear(tf.avgPool(flipped, 2, 2, 'valid'), [5, 4]), [
      [0, 1],
      [0, 4],
    ]);
  },
};

it.each(Object.entries(MAPS))(
  'finds the adjoint of %s, and frees all that it held',
  async (_, forward) => {
    const before = tf.memory().numTensors;
    const y = measure(forward);
    const { image } = await reconstructImage(y, {
      shape,
      forward,
      lambda: 1e-4,
      maxIterations: 40,
    });
    const fitted = tf.tidy(() => forward(tf.tensor(image.data, shape)).dataSync());
    expect(distance(fitted, y.flat(3))).toBeLessThan(0.05 * Math.max(...y.flat(3).map(Math.abs)));
    expect(tf.memory().numTensors).toBe(before);
  },
);

it('chooses lambda from the noise that it finds, in any units', async () => {
  const [clean, noisy] = [0, 0.05].map((noise) => noisyBlocks(28, 27, { noise }));
  const results = [];
  for (const [gain, unit] of [
    [1, 1],
    [1e-6, 1e9],
  ]) {
    const [forward, y] = [(x) => tf.mul(x, gain), noisy.map((value) => value * gain * unit)];
    const { image, noise } = await reconstructImage(y, {
      shape: [28, 27],
      forward,
      adjoint: forward,
    });
    expect(noise / (0.05 * gain * unit)).toBeCloseTo(1.2, 0);
    results.push(image.data.map((value) => value / unit));
  }
  expect(distance(...results)).toBeLessThan(1e-3);
  const error = (values) => Math.hypot(...values.map((value, at) => value - clean[at]));
  expect(error(results[0])).toBeLessThan(0.6 * error(noisy));
});

it.each([
  [{ forward: (x) => tf.add(x, 0.1) }, /forward is not linear/],
  [{ forward: tf.relu }, /forward is not linear/],
  [{ forward: (x) => tf.clipByValue(x, -255, 255) }, /forward is not linear/],
  [{ forward: tf.log }, /not linear.*NaN/],
  [{ forward: (x) => tf.mul(x, 0) }, /only zeros/],
  [{ forward: async (x) => x }, /one float32 tensor.*a promise/],
  [{ forward: (x) => tf.tensor(x.dataSync(), shape) }, /adjoint does not match.*give adjoint/],
  [
    { forward: (x) => tf.image.rotateWithOffset(inColour(x), 1) },
    /cannot find the gradient.*RotateWithOffset/,
  ],
  [{ adjoint: (y) => tf.mul(y, 0.51) }, /adjoint does not match forward/],
  [{ adjoint: (y) => tf.transpose(halved(y)) }, /adjoint does not match forward/],
  [{ adjoint: (y) => tf.sum(y, 0) }, /adjoint gives a tensor of shape \[12\]/],
  [
    { forward: (x) => tf.reshape(x, [6, 24]) },
    /shape \[6, 24\], but the measurements have the shape \[12, 12\]/,
  ],
  [{ forward: undefined }, /forward must be a function/],
  [{ shape: [144] }, /shape must be \[height, width\]/],
  [{ shape: [12, 0] }, /shape\[1\] must be a whole number/],
  [{ noiseModel: 'poisson' }, /takes counts/],
  [{ forward: (x) => tf.mul(x, filter(12, 12)), isScrambled: true }, /Give noise or lambda/],
])('refuses bad input %#', async ({ isScrambled, ...options }, message) => {
  const before = tf.memory().numTensors;
  const y = measure(isScrambled ? () => filter(12, 12) : halved);
  await expect(reconstructImage(y, { shape, forward: halved, ...options })).rejects.toThrow(
    message,
  );
  expect(tf.memory().numTensors).toBe(before);
});
