import * as tf from '@tensorflow/tfjs-core';
import { expect, it, onTestFinished, vi } from 'vitest';
import { activeDevice } from '../../kernels/runtime/webgpu/internals.js';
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

  it('takes an adapter that describes itself as hardware', async () => {
    await useBackend('wasm');
    onTestFinished(() => vi.restoreAllMocks());
    if (backend === 'webgpu') {
      const info = { vendor: 'acme', architecture: 'turbo', isFallbackAdapter: false };
      vi.spyOn(navigator.gpu, 'requestAdapter').mockResolvedValue({ info });
      Object.defineProperty(activeDevice(), 'adapterInfo', { value: info });
    } else {
      const { prototype } = WebGL2RenderingContext;
      const { getParameter } = prototype;
      vi.spyOn(navigator.gpu, 'requestAdapter').mockResolvedValue(null);
      vi.spyOn(prototype, 'getParameter').mockImplementation(function (name) {
        const value = getParameter.call(this, name);
        return typeof value === 'string' ? 'acme turbo' : value;
      });
    }
    expect(await useBackend('auto')).toEqual({ name: backend, device: 'acme turbo', isGpu: true });
  });
});
