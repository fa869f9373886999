import type * as tf from '@tensorflow/tfjs-core';
import { upload } from '../../../runtime/transfer.js';
import type { WasmFloat32 } from '../../../runtime/wasm/array.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';
import { type ChainInputs, fuseOnHost } from './host.js';

/** The scan is sequential and no stock operation does it, so it runs on the host. */
export function portable(inputs: ChainInputs): [tf.Tensor2D] {
  const fill = (result: WasmFloat32): void =>
    withWorkspace((workspace) =>
      fuseOnHost(inputs, (tensor) => workspace.float32(tensor.dataSync()), result),
    );
  return [upload<tf.Rank.R2>(inputs.values.shape, fill)];
}
