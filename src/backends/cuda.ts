import * as tf from '@tensorflow/tfjs-core';
import type { CudaBackend } from '../../kernels/runtime/cuda/backend.js';
import { CudaUnavailable } from '../../kernels/runtime/cuda/native.js';
import { DeviceError, type FaultWatch } from '../../kernels/runtime/fault.js';
import { isNode } from '../../kernels/runtime/platform.js';
import { isSoftwareRenderer, mayHaveCudaDriver } from './drivers.js';
import { isNotInstalled, unavailable } from './errors.js';
import { handOver, importBackend } from './registry.js';
import { PACKAGE, startTensorFlow } from './tensorflow.js';
import type { Backend, BackendInfo, BackendOptions } from './types.js';

/**
 * Freed memory is kept this long, so that a following call need not allocate it again, and is then
 * returned to the card.
 */
const IDLE_MILLISECONDS = 5000;

let backend: CudaBackend | undefined;
let idleTimer: NodeJS.Timeout | undefined;

/** The driver throws at the first call after a fault, so only work that is still queued can hide one. */
const faultWatch: FaultWatch = {
  begin: () => clearTimeout(idleTimer),
  async end() {
    clearTimeout(idleTimer);
    idleTimer = setTimeout(() => backend?.card.pool.empty(), IDLE_MILLISECONDS).unref();
    try {
      return void (await backend?.finish());
    } catch (error) {
      if (error instanceof DeviceError) return error.fault;
      throw error;
    }
  },
  recognise: () => undefined,
};

async function startOwn(index = 0): Promise<BackendInfo> {
  const { createBackend, openCard, registerStockKernels } = await import('./cuda-parts.js');
  const card = await openCard(index, backend?.card);
  if (!backend) {
    const { MathBackendCPU } = await importBackend(() => import('@tensorflow/tfjs-backend-cpu'));
    registerStockKernels('cuda');
    handOver('cuda', (backend = createBackend(MathBackendCPU, card)));
  }
  backend.useCard(card);
  await tf.setBackend('cuda');
  return { name: 'cuda', device: card.name, isGpu: !isSoftwareRenderer(card.name) };
}

/** The backend of our own CUDA kernels, with no fallback to TensorFlow. */
export const cuda: Backend = {
  tfjsName: 'cuda',
  faultWatch,
  mayHaveGpu: async () => isNode && mayHaveCudaDriver(),
  async start({ card } = {}) {
    if (!isNode) throw unavailable('cuda', 'it runs in Node only. In a browser, use webgpu.');
    return startOwn(card).catch((cause: unknown) => {
      throw cause instanceof CudaUnavailable ? unavailable('cuda', cause.message, cause) : cause;
    });
  },
};

/** What `useBackend('cuda')` means: where the driver or NVRTC is missing, TensorFlow's package if installed. */
export async function startCudaOrTensorFlow(options: BackendOptions): Promise<BackendInfo> {
  try {
    return await cuda.start(options);
  } catch (error) {
    const { cause } = error as Error;
    if (!(cause instanceof CudaUnavailable && cause.isMissing) || options.card) throw error;
    return startTensorFlow('cuda').catch((second: Error) => {
      throw isNotInstalled(second.cause, PACKAGE) ? error : second;
    });
  }
}
