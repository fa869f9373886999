import * as tf from '@tensorflow/tfjs-core';
import { largestTexture } from './webgl/internals.js';
import { activeDevice, runsWgsl } from './wgsl/device.js';

/** The most float32 elements that one tensor can hold on the active backend. */
export function maximumTensorSize(): number {
  if (runsWgsl()) return activeDevice().largestTensor();
  return tf.getBackend() === 'webgl' ? largestTexture() : Infinity;
}

/**
 * The longest row of coefficients, or list of sparse entries. Outside wasm, indices are float32,
 * which is exact up to 2²⁴.
 */
export function maximumRowLength(): number {
  return tf.getBackend() === 'wasm' ? Infinity : Math.min(2 ** 24, maximumTensorSize());
}
