import * as tf from '@tensorflow/tfjs-core';
import { expect, it, onTestFinished } from 'vitest';
import { fitsTimeSlice } from '../../kernels/runtime/pace.js';
import { paced } from '../../kernels/runtime/slices.js';
import { draw } from '../../kernels/runtime/webgl/draw.js';
import { dispatchElementwise } from '../../kernels/runtime/wgsl/dispatch.js';
import { imageSweeps } from '../../kernels/tensor/image/sweeps/index.js';
import { describeOnGpus, unprovenGpus } from '../support/backends.js';
import { noisyBlocks } from '../support/image-reference.js';
import { measureTraffic } from '../support/traffic.js';

const shape = [37, 53];

describeOnGpus(
  'a paced kernel',
  (backend) => {
    const plane = () => {
      const values = tf.tensor2d(noisyBlocks(...shape), shape);
      onTestFinished(() => values.dispose());
      return values;
    };

    /** It claims to be so costly that a first stretch holds a small part. Each factor makes a new shader. */
    function multiply(values, factor) {
      const job = { inputs: { values }, visits: 2 ** 14 };
      return backend === 'webgl'
        ? draw({
            ...job,
            source: `void run(int at) { scaled = ${factor}.0 * values(at); }`,
            outputs: ['scaled'],
            shape,
          })
        : dispatchElementwise({
            ...job,
            source: `fn element(at: i32) { scaled[at] = ${factor} * values[at]; }`,
            outputs: { scaled: shape },
          });
    }

    it('is cut into slices that cover every element', async () => {
      const values = plane();
      let pauses = 0;
      const { result, dispatches } = await measureTraffic(() =>
        paced(
          () => multiply(values, 2),
          async () => void pauses++,
        ),
      );
      expect(Math.min(pauses, dispatches)).toBeGreaterThan(2);
      expect(await result[0].data()).toEqual(noisyBlocks(...shape).map((value) => 2 * value));
      tf.dispose(result);
    });

    it('launches nothing more after an abort, and frees what it held', async () => {
      const values = plane();
      tf.dispose(multiply(values, 1));
      const held = tf.memory().numTensors;
      const chain = () => tf.tidy(() => multiply(multiply(values, 3)[0], 3));
      const abort = () => Promise.reject(new Error('aborted'));
      const { dispatches } = await measureTraffic(() =>
        expect(paced(chain, abort)).rejects.toThrow('aborted'),
      );
      expect([dispatches, tf.memory().numTensors]).toEqual([1, held]);
    });

    it('gives the same bits when all its launches are held back', async () => {
      const values = plane();
      const sweep = () =>
        imageSweeps(
          { plane: values },
          { isotropic: false, lambda: 0.1, sparsity: 0, relaxations: Array(12).fill(1.5) },
        );
      const [atOnce] = sweep();
      // Fills what is left of the stretch.
      for (let share = 1; share > 1e-9; share /= 2)
        fitsTimeSlice({ kind: `filler ${share}`, firstBudget: 1, units: 1, cost: share });
      let pauses = 0;
      const [held] = await paced(sweep, async () => void pauses++);
      expect(pauses).toBeGreaterThan(2);
      expect(await held.data()).toEqual(await atOnce.data());
      tf.dispose([atOnce, held]);
    });
  },
  unprovenGpus(),
);
