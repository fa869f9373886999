// Each test gives a fresh Node process a stand-in for TensorFlow's package, which can fail on demand,
// and no NVRTC. It imports the built library, so build first.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';

const root = fileURLToPath(new URL('../..', import.meta.url));
const project = mkdtempSync(join(tmpdir(), 'fusefit-cuda-'));
const standIn = join(project, 'dist/node_modules/@tensorflow/tfjs-node-gpu');

const SCRIPT = `
import util from 'node:util';
import * as tf from '@tensorflow/tfjs-core';
import { useBackend } from './dist/src/index.js';
// As on Node 23 and later.
delete util.isNullOrUndefined;
delete util.isArray;
await useBackend('wasm');
const outcome = await useBackend('cuda').catch(({ code, message }) => ({ code, message }));
console.log(JSON.stringify({ ...outcome, active: tf.getBackend() }));`;

const registering = (factoryBody) => `
const util = require('util');
const tf = require('@tensorflow/tfjs-core');
tf.registerBackend('tensorflow', () => { ${factoryBody} }, 3);
tf.setBackend('tensorflow');`;

const FAILING_FITS = `
import { fit, useBackend } from './dist/src/index.js';
await useBackend('cuda');
const attempt = () => fit([[1], [2], [4]], [1, 2, 3], { lambda1: 1, solver: 'fista' })
  .catch(({ code, message }) => ({ code, message }));
console.log(JSON.stringify([await attempt(), await attempt()]));`;

function useCudaWith(packageSource, script = SCRIPT) {
  rmSync(standIn, { recursive: true, force: true });
  if (packageSource) {
    mkdirSync(standIn, { recursive: true });
    writeFileSync(join(standIn, 'package.json'), '{ "main": "index.js" }');
    writeFileSync(join(standIn, 'index.js'), packageSource);
  }
  const env = { ...process.env, FUSEFIT_NVRTC: join(project, 'absent') };
  const options = { cwd: project, env, encoding: 'utf8', stdio: 'pipe' };
  return JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', script], options));
}

beforeAll(() => {
  cpSync(join(root, 'dist'), join(project, 'dist'), { recursive: true });
  symlinkSync(join(root, 'node_modules'), join(project, 'node_modules'), 'junction');
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
});
afterAll(() => rmSync(project, { recursive: true }));

describe("useBackend('cuda') with no driver or no NVRTC", () => {
  it.each([true, false])(
    'reports isUsingGpuDevice = %s, with TF32 off, on a Node without old utilities',
    (isGpu) => {
      const source = registering(`
      if (!util.isNullOrUndefined(null) || util.isNullOrUndefined(0) || !util.isArray([])) throw 0;
      if (process.env.NVIDIA_TF32_OVERRIDE !== '0') throw 0;
      return Object.assign(new tf.KernelBackend(), { isUsingGpuDevice: ${isGpu} });`);
      expect(useCudaWith(source)).toEqual({
        name: 'cuda',
        device: expect.stringMatching(isGpu ? /on a CUDA GPU/ : /on the CPU.*CUDA 11\.2/),
        isGpu,
        active: 'tensorflow',
      });
    },
  );

  it.each([
    ['is absent', undefined, /NVIDIA's driver|NVRTC|no card/],
    ['lacks its addon', 'throw new Error("no tfjs_binding.node")', /tfjs_binding.*npm rebuild/],
    ['does not start', registering('throw new Error("no context")'), /did not start.*npm rebuild/],
  ])('gives the remedy when the package %s, and keeps the old backend', (_, source, remedy) => {
    expect(useCudaWith(source)).toEqual({
      code: 'BACKEND_UNAVAILABLE',
      message: expect.stringMatching(remedy),
      active: 'wasm',
    });
  });

  it('is not what `tensorflow` gives: that is the package by name, and `auto` never starts it', () => {
    const source = registering(
      'return Object.assign(new tf.KernelBackend(), { isUsingGpuDevice: true });',
    );
    const asking = (name) => SCRIPT.replace("useBackend('cuda')", `useBackend('${name}')`);
    expect(useCudaWith(source, asking('tensorflow'))).toMatchObject({
      name: 'tensorflow',
      isGpu: true,
    });
    expect(useCudaWith(source, asking('auto')).active).not.toBe('tensorflow');
    expect(useCudaWith(undefined, asking('tensorflow')).message).toMatch(
      /npm install @tensorflow\/tfjs-node-gpu/,
    );
    const imported = asking('auto').replace(
      'const outcome',
      "await import('./dist/node_modules/@tensorflow/tfjs-node-gpu/index.js');\n$&",
    );
    expect(useCudaWith(source, imported)).toMatchObject({ name: 'cuda', active: 'tensorflow' });
  });

  it('turns the failures of TensorFlow into FusefitErrors', () => {
    const source = registering(`
      const faults = ['8\\nMessage: OOM when allocating', '13\\nMessage: Blas launch failed'];
      const write = () => { throw new Error('Invalid TF_Status: ' + faults.shift()); };
      return Object.assign(new tf.KernelBackend(), { write });`);
    expect(useCudaWith(source, FAILING_FITS)).toEqual(
      [/ran out of memory \(OOM when allocating\)/, /rejected .*\(Blas launch failed\)/].map(
        (message) => ({ code: 'BACKEND_FAILED', message: expect.stringMatching(message) }),
      ),
    );
  });
});
