import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { checkKernels } from '../../bench/pack/kernels/check.js';
import { findProblems } from '../../bench/pack/report/problems.js';
import { defineKernel } from '../../kernels/runtime/kernel.js';
import { halvePlane } from '../../kernels/tensor/image/halve/index.js';
import { spliceRows } from '../../kernels/tensor/image/splice-rows/index.js';
import { denoiseImage, useBackend } from '../../src/index.js';
import { noisyBlocks } from '../support/image-reference.js';

async function check(kernels, job) {
  const records = [];
  const definitions = kernels.map(({ definition }) => definition);
  await checkKernels('wasm', definitions, { job }, (record) => records.push(record));
  return { records, problems: findProblems({ machine: { flags: {} }, steps: [], records }) };
}

describe("the pack's check of kernels", () => {
  beforeAll(() => useBackend('wasm'));

  it('passes a kernel on the inputs of a real job, and names one that the job did not reach', async () => {
    const image = { data: noisyBlocks(33, 35), width: 35, height: 33 };
    const tensors = tf.memory().numTensors;
    const { records, problems } = await check([halvePlane, spliceRows], () =>
      denoiseImage(image, { method: 'bar-dct' }),
    );
    expect(records).toContainEqual(expect.objectContaining({ kernel: 'HalvePlane', passed: true }));
    expect(records.at(-1)).toEqual({ kind: 'unreached', kernels: ['SpliceRows'] });
    expect([problems, tf.memory().numTensors]).toEqual([[], tensors]);
  });

  it.each([
    ['is off by 1e-4', (squares) => [tf.mul(squares, 1.0001)], /off by/],
    ['leaves one NaN', (squares) => [tf.add(squares, [0, NaN, 0])], /off by/],
    ['has another shape', (squares) => [tf.reshape(squares, [3, 1])], /off by/],
    ['throws', (squares) => [tf.reshape(squares, [2])], /threw/],
  ])('fails a version that %s', async (_, spoil, message) => {
    const square = defineKernel({
      name: 'Square',
      portable: ({ values }) => [tf.square(values)],
      fused: { wasm: ({ values }) => spoil(tf.square(values)) },
    });
    const { problems } = await check([square], async () =>
      tf.tidy(() => void square({ values: tf.tensor([0.3, -1.7, 2.2]) }, {})),
    );
    expect(problems.at(-1)).toMatch(/Square/);
    expect(problems.at(-1)).toMatch(message);
  });
});
