// Moves values between host kernels and tensors, with no copy on the wasm backend.
import * as tf from '@tensorflow/tfjs-core';
import type { WasmFloat32 } from './wasm/array.js';
import { isResident, outputTensor, valuesOf } from './wasm/tensors.js';
import { withWorkspace } from './wasm/workspace.js';

/** Makes float32 tensors from what `fill` writes into uninitialised arrays in the kernels' memory. */
export function uploadAll<Rank extends tf.Rank = tf.Rank>(
  shapes: number[][],
  fill: (values: WasmFloat32[]) => void,
): tf.Tensor<Rank>[] {
  return tf.tidy(() => {
    const resident = shapes.map((shape) => outputTensor<Rank>(shape));
    fill(resident.map((tensor) => valuesOf(tensor)));
    if (tf.getBackend() === 'wasm') return resident;
    return resident.map((tensor) => tf.tensor<Rank>(valuesOf(tensor).slice(), tensor.shape));
  });
}

export function upload<Rank extends tf.Rank = tf.Rank>(
  shape: number[],
  fill: (values: WasmFloat32) => void,
): tf.Tensor<Rank> {
  return uploadAll<Rank>([shape], ([values]) => fill(values))[0];
}

/** Lends float32 tensors' values to `use`, read-only, as arrays in the kernels' memory. */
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
