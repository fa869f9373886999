import * as tf from '@tensorflow/tfjs-core';
import { afterEach, expect, it, vi } from 'vitest';
import { draw } from '../../kernels/runtime/webgl/draw.js';
import { activeContext } from '../../kernels/runtime/webgl/internals.js';
import { dispatch } from '../../kernels/runtime/wgsl/dispatch.js';
import { activeDevice } from '../../kernels/runtime/webgpu/internals.js';
import { withDeviceFaults } from '../../src/backends/index.js';
import { solve } from '../../src/core/run.js';
import { useBackend } from '../../src/index.js';
import { describeOnGpus, useBackendStrictly } from '../support/backends.js';

const doubling = {
  webgpu: (x, expression) =>
    dispatch({
      source: `fn run(group: i32, lane: i32) { y[group] = ${expression} * x[group]; }`,
      inputs: { x },
      outputs: { y: x.shape },
      groups: x.size,
      lanes: 1,
    }),
  webgl: (x, expression) =>
    draw({
      source: `void run(int index) { y = ${expression} * x(index); }`,
      inputs: { x },
      outputs: ['y'],
      shape: x.shape,
    }),
};

const loseDevice = {
  webgpu: () => activeDevice().destroy(),
  webgl: () => activeContext().getExtension('WEBGL_lose_context').loseContext(),
};

const failure = (message) => ({ code: 'BACKEND_FAILED', message: expect.stringMatching(message) });

describeOnGpus('a solve', (backend) => {
  const double = ({ factor = '2.0', meanwhile = () => {} } = {}) =>
    solve({}, async (_run, scope) => {
      const [y] = scope.own(doubling[backend](scope.own(tf.tensor1d([1, 2, 3])), factor));
      const reading = y.data();
      meanwhile();
      return [...(await reading)];
    });

  afterEach(() => vi.restoreAllMocks());

  it('throws on a shader error, each time, and the next solve works', async () => {
    const tensors = tf.memory().numTensors;
    for (let attempt = 0; attempt < 2; attempt++) {
      await expect(double({ factor: 'undeclared' })).rejects.toMatchObject(failure(/shader/));
    }
    expect(await double()).toEqual([2, 4, 6]);
    expect(tf.memory().numTensors).toBe(tensors);
  });

  it('never gives zeros to a solve that overlaps a failing one', async () => {
    const factors = ['2.0', 'undeclared', '2.0'];
    const outcomes = await Promise.allSettled(factors.map((factor) => double({ factor })));
    expect(outcomes[1].status).toBe('rejected');
    for (const { value = [2, 4, 6] } of outcomes) expect(value).toEqual([2, 4, 6]);
  });

  it('can go on after a part of it has failed, but not after an earlier fault', async () => {
    const recover = (before) =>
      solve({}, async (_run, scope) => {
        const launch = async (factor) =>
          scope.own(doubling[backend](scope.own(tf.tensor1d([1, 2, 3])), factor))[0].data();
        await launch(before);
        const { code } = await withDeviceFaults(() => launch('undeclared')).catch((error) => error);
        return [code, ...(await launch('2.0'))];
      });
    expect(await recover('2.0')).toEqual(['BACKEND_FAILED', 2, 4, 6]);
    await expect(recover('undeclared')).rejects.toMatchObject(failure(/shader/));
  });

  it('throws when an allocation fails, and does not keep the failed allocation', async () => {
    // A size that no other test leaves in the pool.
    const sumOfOnes = () =>
      solve({}, async (_run, scope) => {
        const ones = scope.own(tf.tensor1d(new Float32Array(1237).fill(1)));
        const [twos] = scope.own(doubling[backend](ones, '2.0'));
        return (await twos.data()).reduce((sum, value) => sum + value);
      });
    if (backend === 'webgpu') {
      const device = activeDevice();
      const createBuffer = device.createBuffer.bind(device);
      vi.spyOn(device, 'createBuffer').mockImplementation((wanted) => {
        if (wanted.mappedAtCreation) return createBuffer(wanted);
        const refused = createBuffer({ ...wanted, size: 2 * device.limits.maxBufferSize });
        return Object.defineProperty(refused, 'size', { value: wanted.size });
      });
    } else {
      const gl = activeContext();
      const allocate = gl.texStorage2D.bind(gl);
      vi.spyOn(gl, 'texStorage2D').mockImplementation((target, levels, format) =>
        allocate(target, levels, format, 2 ** 20, 2 ** 20),
      );
    }
    await expect(sumOfOnes()).rejects.toMatchObject({ code: 'BACKEND_FAILED' });
    vi.restoreAllMocks();
    expect(await sumOfOnes()).toBe(2474);
  });

  it('throws when the device is lost, until useBackend gets a new one', async () => {
    await expect(double({ meanwhile: loseDevice[backend] })).rejects.toMatchObject(failure(/lost/));
    await expect(double()).rejects.toMatchObject(failure(`useBackend\\('${backend}'\\)`));
    await useBackendStrictly(backend);
    expect(await double()).toEqual([2, 4, 6]);
  });
});

describeOnGpus(
  'half precision',
  () => {
    it.each([
      ['WEBGL_FORCE_F16_TEXTURES', true],
      ['WEBGL_RENDER_FLOAT32_ENABLED', false],
    ])('is refused when %s is %s', async (flag, value) => {
      await useBackend('wasm');
      tf.env().set(flag, value);
      const refusal = await useBackend('webgl').catch((error) => error);
      tf.env().set(flag, !value);
      expect(refusal).toMatchObject({ code: 'BACKEND_UNAVAILABLE' });
      expect(refusal.message).toContain('half precision');
      expect(tf.getBackend()).toBe('wasm');
    });
  },
  ['webgl'],
);
