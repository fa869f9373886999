import * as tf from '@tensorflow/tfjs-core';
import { expect, it } from 'vitest';
import { Loop } from '../../../kernels/runtime/loop.js';
import { descend } from '../../../kernels/tensor/regression/gradient-steps/index.js';
import { describeOnBackends } from '../../support/backends.js';

const read = (tensors) => Promise.all(tensors.map(async (tensor) => [...(await tensor.data())]));

describeOnBackends('a loop', () => {
  it('repeats kernels and stock operations, whatever ran in between, and frees all', async () => {
    const before = tf.memory().numTensors;
    const steps = tf.tensor2d([[-1]]);
    // Fibonacci numbers, a count that needs a constant, and two tensors that are passed on.
    const loop = new Loop(([older, newer, count, same]) => {
      const [sum] = descend({ point: older, gradient: newer, steps }, {});
      return [newer, sum, tf.add(count, 1), same, sum];
    });
    const start = [[0, 1], [1, 3], [0], [7], [0, 0]].map((row) => tf.tensor2d([row]));
    const fifth = loop.run(start, 5);
    tf.tidy(() => start.forEach((tensor) => tf.mul(tf.add(tensor, 100), 3)));
    const tenth = loop.run(fifth, 5);

    expect(await read(tenth)).toEqual([[55, 199], [89, 322], [10], [7], [89, 322]]);
    expect(await read(fifth)).toEqual([[5, 18], [8, 29], [5], [7], [8, 29]]);
    expect(await read(start)).toEqual([[0, 1], [1, 3], [0], [7], [0, 0]]);
    loop.dispose();
    tf.dispose([start, fifth, tenth, steps]);
    expect(tf.memory().numTensors).toBe(before);
  });
});
