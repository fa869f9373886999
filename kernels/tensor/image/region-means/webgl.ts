// A fragment can write only its own element, so it cannot add to a region's sum. So on WebGL the
// work is done in wasm.
import type * as tf from '@tensorflow/tfjs-core';
import { upload } from '../../../runtime/transfer.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';
import type { RegionInputs, RegionRule } from './portable.js';
import { fillWithMeans } from './wasm.js';

export function webgl(inputs: RegionInputs, penalty: RegionRule): [tf.Tensor2D] {
  const means = upload<tf.Rank.R2>(inputs.values.shape, (result) =>
    withWorkspace((workspace) =>
      fillWithMeans(result, inputs, penalty, (tensor) => workspace.float32(tensor.dataSync())),
    ),
  );
  return [means];
}
