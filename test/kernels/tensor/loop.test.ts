import * as tf from '@tensorflow/tfjs-core';
import { expect, it } from 'vitest';
import { Loop } from '../../../kernels/runtime/loop.js';
import { descend } from '../../../kernels/tensor/regression/gradient-steps/index.js';
import { describeOnBackends } from '../../support/backends.js';

const five = { kind: 'test', firstBudget: 2, units: 5, cost: 1 };
const goOn = async () => {};

describeOnBackends('a loop', () => {
  it('repeats kernels and stock operations, whatever ran in between, and frees all', async () => {
    const before = tf.memory().numTensors;
    const steps = tf.tensor2d([[-1]]);
    const [older, newer, count] = [[0, 1], [1, 3], [0]].map((row) => tf.tensor2d([row]));
    const loop = new Loop({ older, newer, count, same: count });
    const read = async (...names) => {
      const copies = loop.copy(...names.flatMap((name) => loop.state[name]));
      const values = await Promise.all(copies.map(async (copy) => [...(await copy.data())]));
      tf.dispose(copies);
      return values;
    };
    // Fibonacci numbers, a count that needs a constant, and a list that the step adds.
    const step = ({ older, newer, count }) => {
      const [sum] = descend({ point: older, gradient: newer, steps }, {});
      return { older: newer, newer: sum, count: tf.add(count, 1), both: [older, sum] };
    };
    await loop.repeat(step, five, goOn);
    expect(await read('older', 'newer', 'count')).toEqual([[5, 18], [8, 29], [5]]);

    tf.tidy(() => [older, newer, count].forEach((tensor) => tf.mul(tf.add(tensor, 100), 3)));
    loop.once(({ count }) => ({ count: tf.neg(count) }));
    await loop.repeat(step, five, goOn);
    await loop.repeat(({ count }) => ({ count: tf.sub(count, 2) }), five, goOn);
    expect(await read('newer', 'count', 'same')).toEqual([[89, 322], [-10], [0]]);
    expect(await read('both')).toEqual([
      [34, 123],
      [89, 322],
    ]);
    expect([...(await newer.data())]).toEqual([1, 3]);
    loop.dispose();
    tf.dispose([older, newer, count, steps]);
    expect(tf.memory().numTensors).toBe(before);
  });

  it('can be aborted long before the end of its steps', async () => {
    const count = tf.scalar(0);
    const loop = new Loop({ count });
    const many = { ...five, kind: 'aborted', units: 1e6 };
    const abort = () => Promise.reject(new Error('Enough'));
    const counting = loop.repeat(({ count }) => ({ count: tf.add(count, 1) }), many, abort);
    await expect(counting).rejects.toThrow('Enough');
    const [taken] = loop.copy(loop.state.count);
    expect([1, 2]).toContain((await taken.data())[0]);
    loop.dispose();
    tf.dispose([count, taken]);
  });
});
