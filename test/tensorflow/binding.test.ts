// The built library on the real binding of @tensorflow/tfjs-node-gpu, which `node .ci/tensorflow-binding.js`
// builds. It runs on the CPU, but through the same operations as on a card.
import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { beforeAll, describe, expect, inject, it } from 'vitest';
import { temporaryFolder } from '../support/folder.js';
import { noisyBlocks } from '../support/image-reference.js';
import { runProgram } from '../support/program.js';
import { distance, simulate } from '../support/regression.js';

const inProject = temporaryFolder();
const inRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

const METHODS = { tv: 0.1, 'tv-isotropic': 0.1, bar: 0.01, 'bar-dct': 0.01 };
const { X, y } = simulate(30, 8);

const SOLVING = `
import * as tf from '@tensorflow/tfjs-core';
import { crossValidate, denoiseImage, useBackend } from './dist/src/index.js';
import { iterateAndSolve } from './dist/src/cli/backends/check.js';

const [X, y, pixels, methods] = ${JSON.stringify([X, y, [...noisyBlocks(7, 3 * 9)], METHODS])};
const image = { data: Float32Array.from(pixels), width: 9, height: 7, channels: 3 };
const fused = { penalty: 'fused-lasso', lambda1: 2, lambda2: 3, solver: 'fista', maxIterations: 50 };

async function solveOn(name) {
  const info = await useBackend(name);
  const before = tf.memory().numTensors;
  const images = {};
  for (const [method, lambda] of Object.entries(methods)) {
    const result = await denoiseImage(image, { method, lambda });
    images[method] = [...result.image.data];
  }
  const grid = await crossValidate(X, y, { solver: 'fista', folds: 2 });
  // A grid is mended on the host where a fit falls short. This is the backend's own iterate.
  const { found } = await iterateAndSolve(X, y, fused);
  return {
    info,
    active: tf.getBackend(),
    images,
    leastError: grid.scores[grid.chosen].mean,
    iterate: [...found],
    leaked: tf.memory().numTensors - before,
  };
}
const result = { wasm: await solveOn('wasm'), tensorflow: await solveOn('tensorflow') };`;

const FALLING_BACK = `
import * as tf from '@tensorflow/tfjs-core';
import { denoiseImage, useBackend } from './dist/src/index.js';
const info = await useBackend('cuda');
const { image } = await denoiseImage({ data: Float32Array.of(0, 1), width: 2, height: 1 }, { lambda: 0.25 });
const result = { info, active: tf.getBackend(), pixels: [...image.data] };`;

/** Runs a program that makes a `result`, in a project that has the package. It sees no card. */
function resultOf(program) {
  const { status, output } = runProgram(
    `${program}\nconsole.log('RESULT', JSON.stringify(result));`,
    {
      cwd: inProject(),
      env: { ...process.env, CUDA_VISIBLE_DEVICES: '' },
    },
  );
  expect(status, output).toBe(0);
  return JSON.parse(/^RESULT (.*)/m.exec(output)[1]);
}

describe('on the real TensorFlow binding', () => {
  let [wasm, tensorflow] = [];

  beforeAll(() => {
    cpSync(inRoot('dist'), inProject('dist'), { recursive: true });
    symlinkSync(inRoot('node_modules'), inProject('node_modules'));
    mkdirSync(inProject('dist/node_modules/@tensorflow'), { recursive: true });
    symlinkSync(inject('binding'), inProject('dist/node_modules/@tensorflow/tfjs-node-gpu'));
    inProject('package.json', '{ "type": "module" }');
    ({ wasm, tensorflow } = resultOf(SOLVING));
  });

  it('the backend starts, and says that it has no GPU', () => {
    expect(tensorflow).toMatchObject({
      info: { name: 'tensorflow', isGpu: false },
      active: 'tensorflow',
    });
  });

  it.each(Object.keys(METHODS))("%s gives wasm's image", (method) => {
    expect(distance(tensorflow.images[method], wasm.images[method])).toBeLessThan(2e-3);
  });

  it("FISTA gives wasm's iterate, and the least error of its grid", () => {
    expect(distance(tensorflow.iterate, wasm.iterate)).toBeLessThan(1e-3);
    expect(Math.abs(tensorflow.leastError / wasm.leastError - 1)).toBeLessThan(1e-3);
  });

  it('no tensor is left behind', () => {
    expect(tensorflow.leaked).toBe(0);
  });

  it("useBackend('cuda') falls back to it", () => {
    expect(resultOf(FALLING_BACK)).toMatchObject({
      info: { name: 'cuda', isGpu: false },
      active: 'tensorflow',
      pixels: [expect.closeTo(0.25, 3), expect.closeTo(0.75, 3)],
    });
  });
});
