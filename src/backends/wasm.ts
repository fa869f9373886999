import type * as TfjsWasm from '@tensorflow/tfjs-backend-wasm';
import * as tf from '@tensorflow/tfjs-core';
import { isNode } from '../../kernels/runtime/platform.js';
import { threadCount } from '../../kernels/runtime/wasm/runtime.js';
import { firstLine, unavailable } from './errors.js';
import { handOver, hasStarted, importBackend } from './registry.js';
import type { Backend } from './types.js';

/** Starting the backend adds these listeners, which would turn the host's exit code into 7. */
const HIJACKED_EVENTS = ['uncaughtException', 'unhandledRejection'];

/** Tells its listeners from any that the host adds meanwhile. */
const RETHROWING_LISTENER = /ExitStatus|throw reason/;

async function withoutListeners<Result>(start: () => Result | Promise<Result>): Promise<Result> {
  if (!isNode) return start();
  const emitter: NodeJS.EventEmitter = process;
  const before = HIJACKED_EVENTS.flatMap((event) => emitter.listeners(event));
  try {
    return await start();
  } finally {
    for (const event of HIJACKED_EVENTS) {
      for (const listener of emitter.listeners(event)) {
        const isAdded = !before.includes(listener) && RETHROWING_LISTENER.test(String(listener));
        if (isAdded) emitter.off(event, listener as () => void);
      }
    }
  }
}

/** Points tfjs at a binary that travels inside the bundle. In Node it reads its own from disk. */
async function useEmbeddedBinary(tfjs: typeof TfjsWasm): Promise<void> {
  const { binary } = await import('./generated.js');
  const bytes = Uint8Array.from(atob(binary), (character) => character.charCodeAt(0));
  const url = URL.createObjectURL(new Blob([bytes], { type: 'application/wasm' }));
  tfjs.setWasmPaths({
    'tfjs-backend-wasm.wasm': url,
    'tfjs-backend-wasm-simd.wasm': url,
    'tfjs-backend-wasm-threaded-simd.wasm': url,
  });
  // Its threads do not survive a minifier, and the fused kernels have their own.
  tf.env().set('WASM_HAS_MULTITHREAD_SUPPORT', false);
}

async function initialise(): Promise<void> {
  const tfjs = await importBackend(() => import('@tensorflow/tfjs-backend-wasm'));
  if (hasStarted('wasm')) return;
  if (!isNode) await useEmbeddedBinary(tfjs);
  handOver('wasm', await withoutListeners(tf.findBackendFactory('wasm')));
}

export const wasm: Backend = {
  tfjsName: 'wasm',
  async start() {
    await initialise().catch((cause: unknown) => {
      const reason = `it did not start (${firstLine(cause)}). It needs WebAssembly with SIMD.`;
      throw unavailable('wasm', reason, cause);
    });
    await tf.setBackend('wasm');
    const threads = threadCount();
    const device = `WebAssembly SIMD, ${threads} ${threads === 1 ? 'thread' : 'threads'}`;
    return { name: 'wasm', device, isGpu: false };
  },
};
