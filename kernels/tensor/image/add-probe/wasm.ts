import type * as tf from '@tensorflow/tfjs-core';
import { parallel } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';
import { PATCH, rampsOf } from '../common/patch-noise.js';
import { PERIOD, type ProbeAttributes, type ProbeInputs } from './portable.js';

export function wasm(
  { plane, guide }: ProbeInputs,
  { noise, size, keys, pattern }: ProbeAttributes,
): [tf.Tensor2D] {
  const nudged = outputTensor<tf.Rank.R2>(plane.shape);
  const ramps = rampsOf(noise);
  withWorkspace((workspace) => {
    const planes = [valuesOf(plane), valuesOf(guide), valuesOf(nudged), ...plane.shape] as const;
    const curves = [
      noise.white[0],
      noise.grain[0],
      workspace.float32(ramps.flat()),
      ramps.length,
    ] as const;
    const random = [workspace.int32(keys), workspace.float32(pattern), PERIOD] as const;
    parallel(
      'probePatches',
      Math.ceil(plane.shape[0] / PATCH),
      ...planes,
      ...curves,
      size,
      ...random,
    );
  });
  return [nudged];
}
