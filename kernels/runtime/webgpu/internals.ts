// The only file that touches the internals of tfjs's WebGPU backend. Its own launcher allows one
// output, so fused kernels put pipelines of their own on its command stream.
import type { WebGPUBackend } from '@tensorflow/tfjs-backend-webgpu';
import * as tf from '@tensorflow/tfjs-core';
import type { Fault, FaultWatch } from '../fault.js';
import { POOLED_BYTES } from '../shader.js';

interface Internals extends Pick<
  WebGPUBackend,
  | 'device'
  | 'tensorMap'
  | 'makeTensorInfo'
  | 'uploadToGPU'
  | 'ensureCommandEncoderReady'
  | 'endComputePassEncoder'
  | 'submitQueue'
> {
  bufferManager: {
    acquireBuffer(size: number, usage: number): GPUBuffer;
    releaseBuffer(buffer: GPUBuffer, reuse?: boolean): void;
    freeBuffers: Map<string, GPUBuffer[]>;
    numFreeBuffers: number;
    numBytesAllocated: number;
    numBytesUsed: number;
  };
  commandEncoder: GPUCommandEncoder | null;
  computePassEncoder: GPUComputePassEncoder | null;
  commandQueueOwnedIds: WeakSet<object>;
  uniformPendingDisposal: GPUBuffer[];
  dispatchCountInPass: number;
}

const backend = (): Internals => tf.engine().registry.webgpu as unknown as Internals;

export const activeDevice = (): GPUDevice => backend().device;

/** The size of the largest buffer, in float32 elements. */
export function largestBuffer(): number {
  const { maxStorageBufferBindingSize, maxBufferSize } = activeDevice().limits;
  return Math.floor(Math.min(maxStorageBufferBindingSize, maxBufferSize) / 4);
}

/** A tensor with uninitialised values. */
export function outputTensor(shape: number[], dtype: tf.NumericDataType): tf.Tensor {
  const isEmpty = tf.util.sizeFromShape(shape) === 0;
  const values = isEmpty ? tf.util.makeZerosTypedArray(0, dtype) : undefined;
  return tf.engine().makeTensorFromTensorInfo(backend().makeTensorInfo(shape, dtype, values));
}

/** A buffer that returns to the pool once the commands recorded so far have been submitted. */
function borrowBuffer(bytes: number, usage: number): GPUBuffer {
  const buffer = backend().bufferManager.acquireBuffer(bytes, usage);
  backend().uniformPendingDisposal.push(buffer);
  return buffer;
}

export function uniformBuffer(contents: ArrayBuffer): GPUBuffer {
  const usage = GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST;
  const buffer = borrowBuffer(contents.byteLength, usage);
  activeDevice().queue.writeBuffer(buffer, 0, contents);
  return buffer;
}

/** The tensor's buffer, which is kept until the commands recorded so far have been submitted. */
export function bufferOf({ dataId, size }: tf.Tensor): GPUBuffer {
  // WebGPU cannot bind an empty buffer.
  if (size === 0) return borrowBuffer(4, GPUBufferUsage.STORAGE);
  backend().uploadToGPU(dataId);
  backend().commandQueueOwnedIds.add(dataId);
  return backend().tensorMap.get(dataId).resource as GPUBuffer;
}

/** Sends the commands recorded so far, which frees the buffers of tensors disposed meanwhile. */
export function submit(): void {
  if (!backend().commandEncoder) return;
  backend().endComputePassEncoder();
  backend().submitQueue();
}

/** Adds to the commands, in order with tfjs's own and submitted in the same batches. */
export function encode(addTo: (pass: GPUComputePassEncoder) => void): void {
  const gpu = backend();
  gpu.ensureCommandEncoderReady();
  gpu.computePassEncoder ??= (gpu.commandEncoder as GPUCommandEncoder).beginComputePass();
  addTo(gpu.computePassEncoder);
  const batch = tf.env().getNumber('WEBGPU_DEFERRED_SUBMIT_BATCH_SIZE');
  if (++gpu.dispatchCountInPass >= batch) submit();
}

/**
 * Runs `work` with its dispatches, ours and tfjs's, sent to `pass` in place of the device. The buffers
 * that it frees stay out of the pool until the function returned is called.
 */
export function divert(pass: Partial<GPUComputePassEncoder>, work: () => void): () => void {
  submit();
  const gpu = backend();
  const pool = gpu.bufferManager;
  const { releaseBuffer } = pool;
  const held: GPUBuffer[] = [];
  const release = (): void => void gpu.uniformPendingDisposal.push(...held.splice(0));
  // An upload's staging buffer is not reusable, and no replay needs it, so it is released at once.
  pool.releaseBuffer = (buffer, reuse = true) =>
    reuse ? void held.push(buffer) : releaseBuffer.call(pool, buffer, false);
  Object.defineProperty(gpu, 'computePassEncoder', { get: () => pass, set() {} });
  try {
    try {
      work();
    } finally {
      submit();
      Object.defineProperty(gpu, 'computePassEncoder', { value: null, writable: true });
      pool.releaseBuffer = releaseBuffer;
    }
  } catch (error) {
    release();
    throw error;
  }
  return release;
}

function emptyPool({ bufferManager: pool }: Internals): void {
  for (const buffers of pool.freeBuffers.values()) {
    for (const buffer of buffers.splice(0)) buffer.destroy();
  }
  pool.numFreeBuffers = 0;
  pool.numBytesAllocated = pool.numBytesUsed;
}

const losses = new WeakMap<GPUDevice, { fault?: Fault }>();

/** Resolves at once, to undefined unless the device has been lost. */
export async function deviceLoss(): Promise<Fault | undefined> {
  const device = activeDevice();
  const loss = losses.get(device) ?? {};
  if (!losses.has(device)) {
    losses.set(device, loss);
    void device.lost.then(({ message }) => (loss.fault = { kind: 'lost', detail: message }));
    await Promise.resolve();
  }
  return loss.fault;
}

/** Innermost first. A failed allocation causes validation errors, so it is reported ahead of them. */
const ERROR_SCOPES = ['out-of-memory', 'internal', 'validation'] as const;

export const faultWatch: FaultWatch = {
  begin() {
    for (const filter of ERROR_SCOPES.toReversed()) activeDevice().pushErrorScope(filter);
  },
  async end() {
    const gpu = backend();
    submit();
    const errors = await Promise.all(
      ERROR_SCOPES.map(() => gpu.device.popErrorScope().catch((error: Error) => error)),
    );
    const first = errors.findIndex(Boolean);
    // A buffer whose allocation failed would go on failing from the pool.
    const { numBytesAllocated, numBytesUsed } = gpu.bufferManager;
    if (first >= 0 || numBytesAllocated - numBytesUsed > POOLED_BYTES) emptyPool(gpu);

    const loss = await deviceLoss();
    if (loss || first < 0) return loss;
    return { kind: first === 0 ? 'memory' : 'rejected', detail: errors[first]?.message ?? '' };
  },
  recognise(detail) {
    if (/dispatch size exceeds/i.test(detail)) return { kind: 'limit', detail };
    return /createBuffer|getMappedRange/.test(detail) ? { kind: 'memory', detail } : undefined;
  },
};
