// What the built package does to the process that hosts it.
import * as tf from '@tensorflow/tfjs';
import { describe, expect, it } from 'vitest';
import { heap } from '../../kernels/runtime/wasm/runtime.js';
import { denoiseImage, useBackend } from '../../src/index.js';
import { largestDifference, noisyBlocks } from '../support/image-reference.js';
import { runProgram } from '../support/program.js';

const picture = (height, width, seed) => ({
  data: noisyBlocks(height, width, { seed }),
  width,
  height,
  channels: 1,
});

describe('a program that uses fusefit', () => {
  const solve = (backend) => `
    const { denoiseImage, useBackend } = await import('fusefit');
    await useBackend('${backend}', { threads: 3 });
    const data = Float32Array.from({ length: 40000 }, (_, i) => Math.sin(i * i));
    await denoiseImage({ data, width: 200, height: 200 }, { lambda: 0.01, maxIterations: 2 });`;

  it.each(['auto', 'wasm', 'cpu'])(
    'prints nothing, gains no listeners and exits, on %s',
    (backend) => {
      const program = `
      const listeners = () => String(process.eventNames().map((name) => String(name) + process.listenerCount(name)));
      const before = listeners();
      await import('fusefit/node');
      ${solve(backend)}
      if (listeners() !== before) throw new Error(listeners());`;
      expect(runProgram(program)).toEqual({ status: 0, output: '' });
    },
  );

  it('is told when Node has WebAssembly turned off', () => {
    expect(runProgram(solve('cpu'), { flags: ['--jitless'] }).output).toMatch(
      /FusefitError: Every backend needs WebAssembly, but it is turned off/,
    );
  });

  it('still exits with 1 on an uncaught error', () => {
    expect(runProgram(`${solve('wasm')} setTimeout(() => { throw new Error(); });`).status).toBe(1);
  });
});

describe('calls', () => {
  it('give the same pixels on any number of threads', async () => {
    const image = picture(301, 1250, 1);
    const results = [];
    for (const threads of [1, 2, 5]) {
      await useBackend('wasm', { threads });
      results.push(
        await Promise.all(
          [{}, { method: 'tv-isotropic', lambda: 0.05 }].map((options) =>
            denoiseImage(image, options),
          ),
        ),
      );
    }
    for (const [index, result] of results.flat().entries()) {
      const single = results[0][index % 2];
      expect(result.gap).toBe(single.gap);
      expect(largestDifference(result.image.data, single.image.data)).toBe(0);
    }
  });

  it('may overlap, with each other and with a change of backend', async () => {
    await useBackend('wasm');
    const images = [1, 2, 3, 4].map((seed) => picture(100 * seed, 200, seed));
    const overlapping = Promise.all(images.map((image) => denoiseImage(image)));
    await Promise.resolve();
    await useBackend('cpu');
    const together = await overlapping;
    await useBackend('wasm');
    for (const [index, image] of images.entries()) {
      expect(together[index].backend).toBe('wasm');
      expect(
        largestDifference(together[index].image.data, (await denoiseImage(image)).image.data),
      ).toBe(0);
    }
  });

  it('leave nothing behind, a thousand times over, even when they throw or abort', async () => {
    await useBackend('wasm');
    const image = picture(12, 15, 1);
    const held = () => [tf.memory().numTensors, heap().bytesInUse, heap().pages];
    const abortAfter = (reports) => {
      const controller = new AbortController();
      return { signal: controller.signal, onProgress: () => reports-- === 0 && controller.abort() };
    };
    const calls = [
      () => denoiseImage(image),
      () => denoiseImage(image, { method: 'bar', sparsity: 0.01 }),
      () =>
        expect(denoiseImage({ ...image, data: image.data.with(5, Infinity) })).rejects.toThrow(
          'Infinity',
        ),
      () =>
        denoiseImage(
          { ...image, data: image.data.with(5, NaN) },
          { method: 'tv-isotropic', impulses: true },
        ),
      () =>
        expect(denoiseImage(image, { method: 'bar-dct', ...abortAfter(1) })).rejects.toMatchObject({
          name: 'AbortError',
        }),
      () => denoiseImage(image, { method: 'bar-dct' }),
      () =>
        expect(denoiseImage(image, { method: 'bar', ...abortAfter(2) })).rejects.toMatchObject({
          name: 'AbortError',
        }),
      () =>
        expect(
          denoiseImage(image, { onProgress: ({ fraction }) => fraction > 0 && JSON.parse('') }),
        ).rejects.toThrow(SyntaxError),
    ];
    for (const call of calls) await call();
    const before = held();
    for (let index = 0; index < 1000; index++) await calls[index % calls.length]();
    expect(held()).toEqual(before);
  });
});
