import type * as tf from '@tensorflow/tfjs-core';
import type { WasmFloat32 } from '../../../runtime/wasm/array.js';
import { scratchLength } from '../../../host/prox/total-variation/index.js';
import { parallel, threadCount } from '../../../runtime/wasm/runtime.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';

export interface ChainInputs {
  /** [fits, size] */
  values: tf.Tensor2D;
  /** [fits, 1] */
  strengths: tf.Tensor2D;
  /** [size], of which the last is not used. */
  edges: tf.Tensor1D;
}

/** `read` lends a tensor's values as an array in the kernels' memory. */
export function fuseOnHost(
  { values, strengths, edges }: ChainInputs,
  read: (tensor: tf.Tensor) => WasmFloat32,
  result: WasmFloat32,
): void {
  const [fits, size] = values.shape;
  const share = size + scratchLength(size);
  withWorkspace((workspace) => {
    const scratch = workspace.uninitialised(Float64Array, share * threadCount());
    const inputs = [read(values), read(strengths), workspace.float64(read(edges))] as const;
    parallel('fuseEachChain', fits, size, ...inputs, result, scratch, share);
  });
}
