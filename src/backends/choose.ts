// Which backend a name stands for, and which one `auto` takes.
import * as tf from '@tensorflow/tfjs-core';
import { isNode } from '../../kernels/runtime/platform.js';
import { cpu } from './cpu.js';
import { cuda, startCudaOrTensorFlow } from './cuda.js';
import { startTensorFlow, tensorflow } from './tensorflow.js';
import type { Backend, BackendChoice, BackendInfo, BackendOptions, OwnBackend } from './types.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { webgpu } from './webgpu.js';

const BACKENDS: Record<OwnBackend, Backend> = { webgpu, cuda, webgl, wasm, cpu, tensorflow };
/** In the order that `auto` prefers them. */
const GPU_BACKENDS = [cuda, webgpu, webgl];

export const BACKEND_CHOICES = ['auto', ...Object.keys(BACKENDS)] as BackendChoice[];

/**
 * A GPU whose readbacks take longer is not worth using, since a call makes dozens. Firefox polls
 * for finished work only every 100 ms.
 */
const SLOW_READBACK_MILLISECONDS = 50;
/** Enough values that TensorFlow.js does not keep them on the CPU. */
const PROBE_SIZE = 2048;
const PROBES = 4;

export function knownAs(tfjsName: string): Backend | undefined {
  return Object.values(BACKENDS).find((backend) => backend.tfjsName === tfjsName);
}

export function startNamed(name: OwnBackend, options: BackendOptions): Promise<BackendInfo> {
  return name === 'cuda' ? startCudaOrTensorFlow(options) : BACKENDS[name].start();
}

/** For a backend that the user made active through TensorFlow.js. */
export async function adopt(name: string, options: BackendOptions): Promise<BackendInfo> {
  // A `tensorflow` backend that the user made active is reported as `cuda`.
  if (name === 'tensorflow') return startTensorFlow('cuda');
  return knownAs(name)?.start(options) ?? { name, device: `tfjs ${name}`, isGpu: false };
}

async function hasSlowReadbacks(): Promise<boolean> {
  for (let probe = 0; probe < PROBES; probe++) {
    const start = performance.now();
    const values = tf.tidy(() => tf.neg(tf.ones([PROBE_SIZE])));
    await values.data().finally(() => values.dispose());
    // Ignore the first probe: it compiles a shader, and may end just before the browser's next poll
    // by luck.
    if (probe > 0 && performance.now() - start < SLOW_READBACK_MILLISECONDS) return false;
  }
  return true;
}

export async function startFastest(): Promise<BackendInfo> {
  for (const backend of GPU_BACKENDS) {
    try {
      const info = (await backend.mayHaveGpu?.()) ? await backend.start() : undefined;
      if (!info?.isGpu) continue;
      if (isNode || !(await hasSlowReadbacks())) return info;
      break;
    } catch {
      // Under `auto`, skip a backend that fails. Asking for it by name reports the error.
    }
  }
  return wasm.start();
}
