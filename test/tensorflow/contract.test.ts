// TensorFlow's binding runs the portable definitions, as the cpu backend does. So every kernel that they call on cpu
// must be one that @tensorflow/tfjs-node-gpu registers.
import { execFileSync } from 'node:child_process';
import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, expect, inject, it, vi } from 'vitest';
import { deblurImage, denoiseImage, fillImage, fit, useBackend } from '../../src/index.js';
import {
  CALLS,
  labels,
  FIRST_ORDER_FITS,
  FIRST_ORDER_LOSSES,
  X,
  y,
} from '../support/every-solver.js';
import { certify } from '../support/first-order.js';
import { noisyBlocks } from '../support/image-reference.js';

const limit = vi.hoisted(() => ({ size: Infinity }));
vi.mock('../../kernels/runtime/limits.js', () => ({
  maximumTensorSize: () => limit.size,
  maximumRowLength: () => limit.size,
}));

/** This part loads without the native library, and without the reader of saved models. */
function kernelsOfPackage() {
  const script = `
    require.cache[require.resolve('./dist/proto/api_pb.js')] = { exports: {}, loaded: true };
    require('./dist/register_all_kernels.js');
    const kernels = require('@tensorflow/tfjs').getKernelsForBackend('tensorflow');
    console.log(JSON.stringify(kernels.map(({ kernelName }) => kernelName)));`;
  const options = { cwd: inject('cudaPackage'), encoding: 'utf8' };
  return JSON.parse(execFileSync(process.execPath, ['-e', script], options));
}

const definitions = Object.values(
  import.meta.glob('../../kernels/tensor/**/index.ts', { eager: true }),
)
  .flatMap((module) => Object.values(module))
  .flatMap((exported) => exported.definition ?? []);
const called = new Set();
const neverRun = new Set(definitions.map(({ name }) => name));

async function runEverySolver() {
  for (const call of Object.values(CALLS)) await call();
  for (const options of Object.values(FIRST_ORDER_FITS)) {
    const brief = { solver: 'fista', maxIterations: 30, ...options };
    await fit(X, y, brief);
    await fit(X, labels, { ...brief, loss: 'logistic' });
    await certify(
      X,
      y,
      { ...brief, maxIterations: 2 },
      [{ lambda2: 0, ...options }],
      1e-3,
      () => {},
    );
  }
  for (const [response, options] of Object.values(FIRST_ORDER_LOSSES)) {
    const lambdas = [{ lambda1: 1, lambda2: 0 }];
    await certify(X, response, { ...options, maxIterations: 2 }, lambdas, 1e-3, () => {});
  }
  await denoiseImage({ data: noisyBlocks(48, 48), width: 48, height: 48 }, { method: 'bar-dct' });
  const stack = { data: noisyBlocks(12, 4), width: 4, height: 4, depth: 3 };
  await denoiseImage(stack, { lambda: 0.1, sparsity: 0.01, maxIterations: 10 });
  const small = { data: noisyBlocks(16, 16), width: 16, height: 16 };
  for (const method of ['tv-ridge', 'bar-dct'])
    await deblurImage(small, {
      method,
      psf: { kind: 'gaussian', sigma: 1 },
      noise: 0.05,
      maxIterations: 4,
    });
  const mask = small.data.map((_, at) => at % 16 !== 5);
  for (const sharpEdges of [false, true])
    await fillImage(small, { mask, sharpEdges, maxIterations: 4 });
  limit.size = 400;
  const tall = { data: noisyBlocks(90, 4), width: 4, height: 90 };
  await denoiseImage(tall, {
    lambda: 0.1,
    sparsity: 0.01,
    mask: tall.data.map((value) => value < 0.4),
    maxIterations: 10,
  });
  await denoiseImage(tall, { method: 'bar', lambda: 0.01, sparsity: 0.01, maxIterations: 10 });
}

beforeAll(async () => {
  await useBackend('cpu');
  for (const definition of definitions) {
    const { portable, name } = definition;
    delete definition.fused.cpu;
    definition.portable = (...given) => (neverRun.delete(name), portable(...given));
  }
  const engine = tf.engine();
  const runKernel = engine.runKernel.bind(engine);
  engine.runKernel = (name, ...rest) => (called.add(name), runKernel(name, ...rest));
  await runEverySolver();
});

it('the recording reaches every portable definition', () => {
  expect(definitions.length).toBeGreaterThan(10);
  expect([...neverRun]).toEqual([]);
  expect(called).toContain('BatchMatMul');
});

it('the package registers every kernel that the solvers call', () => {
  const registered = kernelsOfPackage();
  // The cpu backend has this one, which shows that the list is the package's own.
  expect(registered).not.toContain('SearchSorted');
  expect([...called].filter((name) => !registered.includes(name))).toEqual([]);
});
