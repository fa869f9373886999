// Moves values between host kernels and tensors, with no copy on the wasm backend.
import * as tf from '@tensorflow/tfjs-core';
import { isResident, outputTensor, valuesOf } from './wasm/tensors.js';
import { withWorkspace } from './wasm/workspace.js';

/** Makes a float32 tensor from what `fill` writes into an uninitialised array in the kernels' memory. */
export function upload<Rank extends tf.Rank = tf.Rank>(
  shape: number[],
  fill: (values: Float32Array) => void,
): tf.Tensor<Rank> {
  if (tf.getBackend() === 'wasm') {
    return tf.tidy(() => {
      const tensor = outputTensor<Rank>(shape);
      fill(valuesOf(tensor));
      return tensor;
    });
  }
  return withWorkspace((workspace) => {
    const values = workspace.uninitialised(Float32Array, tf.util.sizeFromShape(shape));
    fill(values);
    return tf.tensor<tf.Rank>(values.slice(), shape) as tf.Tensor<Rank>;
  });
}

/** Lends a float32 tensor's values to `use`, read-only, as an array in the kernels' memory. */
export async function download<Result>(
  tensor: tf.Tensor,
  use: (values: Float32Array) => Result,
): Promise<Result> {
  if (isResident(tensor)) return use(valuesOf(tensor));
  const values = await tensor.data();
  return withWorkspace((workspace) => use(workspace.float32(values)));
}
