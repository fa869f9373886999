import * as tf from '@tensorflow/tfjs-core';
import { FusefitError } from '../../kernels/error.js';
import { isNode } from '../../kernels/platform.js';
import { threadCount } from '../../kernels/wasm/runtime.js';
import { cpu } from './cpu.js';
import type { Backend } from './types.js';

/** Starting the backend adds these listeners, which would turn the host's exit code into 7. */
const HIJACKED_EVENTS = ['uncaughtException', 'unhandledRejection'];

/** Removes the process listeners that `start` adds before its first await. */
function withoutListeners<Result>(start: () => Result): Result {
  if (!isNode) return start();
  const emitter: NodeJS.EventEmitter = process;
  const before = HIJACKED_EVENTS.flatMap((event) => emitter.listeners(event));
  try {
    return start();
  } finally {
    for (const event of HIJACKED_EVENTS) {
      for (const listener of emitter.listeners(event)) {
        if (!before.includes(listener)) emitter.off(event, listener as () => void);
      }
    }
  }
}

/**
 * `tf.setBackend` makes every operation throw while a backend starts, the user's own included.
 * Starting it apart and handing it to tfjs ready leaves no such moment.
 */
async function initialise(): Promise<void> {
  if (!tf.getBackend()) await cpu.start();
  await import('@tensorflow/tfjs-backend-wasm');
  const { registry } = tf.engine();
  const instance = registry.wasm ?? (await withoutListeners(tf.findBackendFactory('wasm')));
  registry.wasm ??= instance;
}

export const wasm: Backend = {
  tfjsName: 'wasm',
  async start() {
    try {
      await initialise();
    } catch (cause) {
      throw new FusefitError(
        'BACKEND_UNAVAILABLE',
        `The wasm backend did not start (${String(cause)}). It needs WebAssembly with SIMD.`,
        { cause },
      );
    }
    await tf.setBackend('wasm');
    const threads = threadCount();
    const device = `WebAssembly SIMD, ${threads} ${threads === 1 ? 'thread' : 'threads'}`;
    return { name: 'wasm', device, isGpu: false };
  },
};
