// Moves values between the host and tensors.
import * as tf from '@tensorflow/tfjs-core';
import type { NumericArray } from './numeric-array.js';
import type { WasmFloat32 } from './wasm/array.js';
import { aliasOf, isResident, outputTensor, valuesOf } from './wasm/tensors.js';
import { withWorkspace } from './wasm/workspace.js';
import { findDevice, runsWgsl } from './wgsl/device.js';

/** Makes a float32 tensor from what `fill` writes into an uninitialised array in the kernels' memory. */
export function upload<Rank extends tf.Rank = tf.Rank>(
  shape: number[],
  fill: (values: WasmFloat32) => void,
): tf.Tensor<Rank> {
  return tf.tidy(() => {
    const resident = outputTensor<Rank>(shape);
    const values = valuesOf(resident);
    fill(values);
    if (tf.getBackend() === 'wasm') return resident;
    const copied = findDevice()?.copyOf?.(values, shape) as tf.Tensor<Rank> | undefined;
    return copied ?? tf.tensor<Rank>(values.slice(), resident.shape);
  });
}

/**
 * Another tensor on the same values, to be disposed of separately. On wasm, `tf.clone` would copy
 * them.
 */
export const share = <Given extends tf.Tensor>(tensor: Given): Given =>
  tf.getBackend() === 'wasm' ? aliasOf(tensor) : tf.clone(tensor);

/**
 * Calls `use` with the values of float32 tensors, as read-only arrays in the kernels' memory that
 * last only for the call.
 */
export async function downloadAll<Result>(
  tensors: tf.Tensor[],
  use: (values: WasmFloat32[]) => Result,
): Promise<Result> {
  if (tensors.every(isResident)) return use(tensors.map((tensor) => valuesOf(tensor)));
  const copies = await Promise.all(tensors.map((tensor) => tensor.data()));
  return withWorkspace((workspace) => use(copies.map((values) => workspace.float32(values))));
}

export function download<Result>(
  tensor: tf.Tensor,
  use: (values: WasmFloat32) => Result,
): Promise<Result> {
  return downloadAll([tensor], ([values]) => use(values));
}

/** The element type of samples: whole numbers of 8 or 16 bits, or float32. */
export interface SampleType {
  bits: 8 | 16 | 32;
  isSigned: boolean;
  /** Whether an int32 tensor holds their bytes. Otherwise a float32 tensor holds their values. */
  isPacked: boolean;
}

export const FLOAT_SAMPLES: SampleType = { bits: 32, isSigned: true, isPacked: false };

/** Undefined for the wider types, which no tensor holds exactly. */
export function sampleTypeOf(samples: NumericArray): SampleType | undefined {
  const name = samples[Symbol.toStringTag];
  if (name === 'Float32Array') return FLOAT_SAMPLES;
  if (samples.BYTES_PER_ELEMENT > 2) return undefined;
  return {
    bits: samples.BYTES_PER_ELEMENT === 1 ? 8 : 16,
    isSigned: name.startsWith('Int'),
    // WebGL keeps an int32 in a float32, which drops its low bits.
    isPacked: tf.getBackend() === 'wasm' || runsWgsl(),
  };
}

export const samplesPerElement = ({ bits, isPacked }: SampleType): number =>
  isPacked ? 32 / bits : 1;

export const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** A view, where the array lies on whole words, and else a copy that ends in zeros. */
function wordsOf(samples: NumericArray): Int32Array {
  const { buffer, byteOffset, byteLength } = samples;
  if (byteOffset % 4 === 0 && byteLength % 4 === 0)
    return new Int32Array(buffer, byteOffset, byteLength / 4);
  const words = new Int32Array(Math.ceil(byteLength / 4));
  bytesOf(words).set(bytesOf(samples));
  return words;
}

/** The tensor may share the array's memory, which must not change while it lives. */
export function uploadSamples(samples: NumericArray, type: SampleType): tf.Tensor1D {
  if (tf.getBackend() !== 'wasm') {
    if (type.isPacked) return tf.tensor1d(wordsOf(samples), 'int32');
    return tf.tensor1d(samples instanceof Float32Array ? samples : new Float32Array(samples));
  }
  const size = Math.ceil(samples.length / samplesPerElement(type));
  const tensor = outputTensor<tf.Rank.R1>([size], type.isPacked ? 'int32' : 'float32');
  if (type.isPacked) bytesOf(valuesOf(tensor).fill(0, -1)).set(bytesOf(samples));
  else valuesOf(tensor).set(samples);
  return tensor;
}

/**
 * Announces that `downloadSamples` will fill a new array, so that the device can prepare its
 * memory.
 */
export const expectDownload = (samples: NumericArray): void => findDevice()?.expectRead?.(samples);

/** Fills `samples` from a tensor that holds as many. */
export async function downloadSamples(tensor: tf.Tensor, samples: NumericArray): Promise<void> {
  const device = findDevice();
  const hasSameBytes = tensor.dtype === 'int32' || samples instanceof Float32Array;
  if (device?.readInto && hasSameBytes) return device.readInto(tensor, samples);
  const values = isResident(tensor) ? valuesOf(tensor) : await tensor.data();
  if (tensor.dtype === 'float32') samples.set(values);
  else bytesOf(samples).set(bytesOf(values).subarray(0, samples.byteLength));
}
