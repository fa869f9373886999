import * as tf from '@tensorflow/tfjs-core';
import { expect, it, onTestFinished, vi } from 'vitest';
import { activeDevice } from '../../kernels/runtime/webgpu/internals.js';
import { DeviceError } from '../../kernels/runtime/fault.js';
import { isNode } from '../../kernels/runtime/platform.js';
import { solve } from '../../src/core/run.js';
import { useBackend } from '../../src/index.js';
import { describeOnGpus } from '../support/backends.js';

describeOnGpus('auto', (backend) => {
  it('takes the adapter only if it is hardware', async () => {
    const { isGpu, device } = await useBackend(backend);
    if (/swiftshader/i.test(device)) expect(isGpu).toBe(false);
    const chosen = await useBackend('auto');
    expect(chosen).toMatchObject(isGpu ? { isGpu } : { name: 'wasm', isGpu });
  });

  it('keeps a backend that the user made active through tfjs', async () => {
    await useBackend('wasm');
    await tf.setBackend(backend);
    expect((await useBackend('auto')).name).toBe(backend);
    expect((await useBackend('auto')).name).toBe(backend);
  });

  async function disguiseAsHardware() {
    await useBackend('wasm');
    onTestFinished(() => vi.restoreAllMocks());
    if (backend === 'webgpu') {
      const info = { vendor: 'acme', architecture: 'turbo', isFallbackAdapter: false };
      vi.spyOn(navigator.gpu, 'requestAdapter').mockResolvedValue({ info });
      Object.defineProperty(activeDevice(), 'adapterInfo', { value: info, configurable: true });
    } else {
      const { prototype } = WebGL2RenderingContext;
      const { getParameter } = prototype;
      vi.spyOn(navigator.gpu, 'requestAdapter').mockResolvedValue(null);
      vi.spyOn(prototype, 'getParameter').mockImplementation(function (name) {
        const value = getParameter.call(this, name);
        return typeof value === 'string' ? 'acme turbo' : value;
      });
    }
  }

  /** A clock on which whatever is timed takes this long. */
  function readbacksTake(milliseconds) {
    let now = 0;
    vi.spyOn(performance, 'now').mockImplementation(() => now);
    const { data } = tf.Tensor.prototype;
    vi.spyOn(tf.Tensor.prototype, 'data').mockImplementation(function () {
      now += milliseconds;
      return data.call(this);
    });
  }

  it('takes an adapter that describes itself as hardware, unless a browser is slow to read from it', async () => {
    await disguiseAsHardware();
    readbacksTake(100);
    expect((await useBackend('auto')).name).toBe(isNode ? backend : 'wasm');
    vi.restoreAllMocks();
    await disguiseAsHardware();
    readbacksTake(3);
    expect(await useBackend('auto')).toEqual({ name: backend, device: 'acme turbo', isGpu: true });
  });

  it('alone may move a job to wasm: a small one, or one for which the device has no memory', async () => {
    const where = async (run) => [run.backend, tf.getBackend(), ...run.warnings];
    const greedy = async (run) => {
      if (run.backend !== 'wasm')
        throw new DeviceError(backend, { kind: 'memory', detail: 'full' });
      return where(run);
    };
    await disguiseAsHardware();
    readbacksTake(3);
    await useBackend('auto');
    expect(await solve({}, where, 100)).toEqual(['wasm', 'wasm']);
    expect(await solve({}, where, 1e6)).toEqual([backend, backend]);
    expect(await solve({}, greedy, 1e6)).toEqual([
      'wasm',
      'wasm',
      expect.stringMatching(/out of memory/),
    ]);
    expect(tf.getBackend()).toBe(backend);

    await useBackend(backend);
    expect(await solve({}, where, 100)).toEqual([backend, backend]);
    await expect(solve({}, greedy, 1e6)).rejects.toMatchObject({ code: 'BACKEND_FAILED' });
  });
});
