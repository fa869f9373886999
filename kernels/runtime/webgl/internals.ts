// The only file that touches the internals of tfjs's WebGL backend. Its own launcher allows one
// output and compiles anew for every shape, so fused kernels draw into its textures themselves.
import type { MathBackendWebGL } from '@tensorflow/tfjs-backend-webgl';
import * as tf from '@tensorflow/tfjs-core';
import type { Fault, FaultWatch } from '../fault.js';
import { POOLED_BYTES } from '../shader.js';

interface Internals extends Pick<
  MathBackendWebGL,
  'texData' | 'makeTensorInfo' | 'uploadToGPU' | 'unpackTensor'
> {
  gpgpu: {
    gl: WebGL2RenderingContext;
    createAndWaitForFence(): Promise<void>;
    createFence(gl: WebGL2RenderingContext): { isFencePassed(): boolean };
  };
  textureManager: {
    freeTextures: Record<string, { texture: WebGLTexture }[]>;
    numFreeTextures: number;
    _numBytesAllocated: number;
    _numBytesFree: number;
  };
}

/** A tensor's values, one a texel, in row-major order from `offset`. */
export interface FlatTexture {
  texture: WebGLTexture;
  columns: number;
  offset: number;
}

const backend = (): Internals => tf.engine().registry.webgl as unknown as Internals;

export const activeContext = (): WebGL2RenderingContext => backend().gpgpu.gl;

/** The size of the largest texture, in float32 elements. */
export function largestTexture(): number {
  return tf.env().getNumber('WEBGL_MAX_TEXTURE_SIZE') ** 2;
}

/** A float32 tensor with uninitialised values. */
export function outputTensor(shape: number[]): tf.Tensor {
  const empty = tf.util.sizeFromShape(shape) === 0 ? new Float32Array() : undefined;
  const info = backend().makeTensorInfo(shape, 'float32', empty);
  // tfjs marks a new tensor for upload, which would give it a texture of four channels.
  backend().texData.get(info.dataId).usage = 0;
  return tf.engine().makeTensorFromTensorInfo(info);
}

/** Call inside `tf.tidy`: the result of a stock operation may have to be unpacked into a copy. */
export function textureOf(tensor: tf.Tensor): FlatTexture {
  const gpu = backend();
  if (gpu.texData.get(tensor.dataId).isPacked) {
    return textureOf(tf.engine().makeTensorFromTensorInfo(gpu.unpackTensor(tensor)));
  }
  gpu.uploadToGPU(tensor.dataId);
  const { texture, texShape, slice } = gpu.texData.get(tensor.dataId);
  const [, columns] = texShape as [number, number];
  return {
    texture: texture?.texture as WebGLTexture,
    columns,
    offset: slice?.flatOffset ?? 0,
  };
}

function emptyPool({ textureManager: pool, gpgpu }: Internals): void {
  for (const textures of Object.values(pool.freeTextures)) {
    for (const { texture } of textures.splice(0)) gpgpu.gl.deleteTexture(texture);
  }
  pool._numBytesAllocated -= pool._numBytesFree;
  pool._numBytesFree = pool.numFreeTextures = 0;
}

/** Resolves once the device has done all that it was given. */
export const finishDraws = (): Promise<void> => backend().gpgpu.createAndWaitForFence();

/**
 * Ends pending reads once the context is lost. They wait for a fence, which would then never pass.
 */
export function stopWaitingOnceLost(): void {
  const { gpgpu } = backend();
  if (Object.hasOwn(gpgpu, 'createFence')) return;
  const createFence = gpgpu.createFence.bind(gpgpu);
  gpgpu.createFence = (gl) => {
    const fence = createFence(gl);
    return { ...fence, isFencePassed: () => gl.isContextLost() || fence.isFencePassed() };
  };
}

function takeErrors(gl: WebGL2RenderingContext): number[] {
  const errors = [];
  for (let error; (error = gl.getError()) !== gl.NO_ERROR;) errors.push(error);
  return errors;
}

function takeFault(gl: WebGL2RenderingContext): Fault | undefined {
  const errors = takeErrors(gl);
  if (gl.isContextLost()) return { kind: 'lost', detail: 'CONTEXT_LOST_WEBGL' };
  if (errors.includes(gl.OUT_OF_MEMORY)) return { kind: 'memory', detail: 'OUT_OF_MEMORY' };
  if (errors.length === 0) return undefined;
  return { kind: 'rejected', detail: `WebGL error 0x${errors[0].toString(16)}` };
}

export const faultWatch: FaultWatch = {
  begin: () => void takeErrors(activeContext()),
  async end() {
    const gpu = backend();
    const fault = takeFault(gpu.gpgpu.gl);
    // A texture whose allocation failed would go on failing from the pool.
    if (fault || gpu.textureManager._numBytesFree > POOLED_BYTES) emptyPool(gpu);
    return fault;
  },
  recognise(detail) {
    if (detail.startsWith('Requested texture size')) return { kind: 'limit', detail };
    const isRejection =
      /^(WebGL Error|Failed to (compile|link)|Unable to create WebGL|Error binding)/;
    return isRejection.test(detail) ? { kind: 'rejected', detail } : undefined;
  },
};
