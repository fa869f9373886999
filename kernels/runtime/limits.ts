import * as tf from '@tensorflow/tfjs-core';
import { largestTexture } from './webgl/internals.js';
import { largestBuffer } from './webgpu/internals.js';

/** The most float32 elements that one tensor can hold on the active backend. */
export function maximumTensorSize(): number {
  const backend = tf.getBackend();
  if (backend === 'webgpu') return largestBuffer();
  return backend === 'webgl' ? largestTexture() : Infinity;
}
