// What WebGPU and CUDA have in common: both run kernels written in WGSL.
import * as tf from '@tensorflow/tfjs-core';
import { webGpuDevice } from '../webgpu/device.js';
import type { ComputeDevice } from './types.js';

export type { ComputeDevice } from './types.js';

/** The CUDA backend is its own device, so that nothing here loads it. */
export function findDevice(): ComputeDevice | undefined {
  const name = tf.getBackend();
  if (name === 'cuda') return tf.backend() as unknown as ComputeDevice;
  return name === 'webgpu' ? webGpuDevice : undefined;
}

export const runsWgsl = (): boolean => findDevice() !== undefined;

/** Call only if `runsWgsl` is true. */
export const activeDevice = (): ComputeDevice => findDevice() as ComputeDevice;
