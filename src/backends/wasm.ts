import * as tf from '@tensorflow/tfjs-core';
import { FusefitError } from '../../kernels/runtime/error.js';
import { threadCount } from '../../kernels/runtime/wasm/runtime.js';
import { firstLine, unavailable } from './errors.js';
import { handOver, hasStarted, importBackend, workingBackend } from './registry.js';
import type { Backend } from './types.js';

async function initialise(): Promise<void> {
  // The user may be starting it through tfjs.
  await workingBackend();
  if (hasStarted('wasm')) return;
  const { startWasmModule } = await import('./wasm-module.js');
  const module = await startWasmModule();
  const { BackendWasm } = await importBackend(() => import('@tensorflow/tfjs-backend-wasm'));
  if (!hasStarted('wasm')) handOver('wasm', new BackendWasm(module));
}

export const wasm: Backend = {
  tfjsName: 'wasm',
  async start() {
    await initialise().catch((cause: unknown) => {
      if (cause instanceof FusefitError) throw cause;
      throw unavailable('wasm', `it did not load (${firstLine(cause)}).`, cause);
    });
    await tf.setBackend('wasm');
    const threads = threadCount();
    const device = `WebAssembly SIMD, ${threads} ${threads === 1 ? 'thread' : 'threads'}`;
    return { name: 'wasm', device, isGpu: false };
  },
};
