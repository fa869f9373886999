import type * as tf from '@tensorflow/tfjs-core';
import type { WasmFloat32 } from '../../../runtime/wasm/array.js';
import { call, parallel } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';
import { type RegionInputs, regionLimits, type RegionRule } from './portable.js';

/**
 * Planes in a slab. Slabs are labelled in parallel but joined serially, at the cost of one plane
 * each.
 */
const SLAB_PLANES = 16;

/** `read` gives a tensor's values in the kernels' memory, valid during this call. */
export function fillWithMeans(
  result: WasmFloat32,
  inputs: RegionInputs,
  penalty: RegionRule,
  read: (tensor: tf.Tensor) => WasmFloat32,
): void {
  const [height, width] = inputs.values.shape;
  const { right, below, behind, jump, threshold } = regionLimits(inputs, penalty);
  const planeHeight = penalty.volume?.height ?? height;
  const slabRows = Math.min(SLAB_PLANES * planeHeight, height);
  const slabs = Math.ceil(height / slabRows);
  const [values, dual, mask] = [inputs.values, inputs.dual, inputs.mask].map((tensor) =>
    tensor ? read(tensor) : null,
  );
  withWorkspace((workspace) => {
    const records = workspace.uninitialised(Float64Array, 2 * result.length);
    const ends = workspace.int32(slabs);
    const grid = [values, dual, mask, result, height, width, planeHeight] as const;
    const limits = [penalty.isotropic, workspace.float32([right, below, behind, jump])] as const;
    parallel('labelRegions', slabs, ...grid, ...limits, slabRows, records, ends);
    call('averageRegions', ...grid, ...limits, threshold, slabRows, slabs, records, ends);
    parallel('paintRegions', slabs, result, height, width, slabRows);
  });
}

export function wasm(inputs: RegionInputs, penalty: RegionRule): [tf.Tensor2D] {
  const means = outputTensor<tf.Rank.R2>(inputs.values.shape);
  fillWithMeans(valuesOf(means), inputs, penalty, valuesOf);
  return [means];
}
