import type * as tf from '@tensorflow/tfjs-core';
import { call } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';
import type { Mixtures } from './portable.js';

export function wasm(
  { spectra }: { spectra: tf.Tensor2D },
  { starts, cells, weights }: Mixtures,
): [tf.Tensor2D] {
  const mixed = outputTensor<tf.Rank.R2>([starts.length - 1, spectra.shape[1]]);
  withWorkspace((workspace) => {
    const terms = [
      workspace.int32(starts),
      workspace.int32(cells),
      workspace.float32(weights),
    ] as const;
    call('mixRows', valuesOf(spectra), ...terms, valuesOf(mixed), ...mixed.shape);
  });
  return [mixed];
}
