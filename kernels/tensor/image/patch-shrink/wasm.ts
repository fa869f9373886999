import type * as tf from '@tensorflow/tfjs-core';
import { call, parallel, threadCount } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';
import { type PatchNoise, rampsOf } from '../common/patch-noise.js';
import { leadOf, type ShrinkInputs, THRESHOLD_SLOPE, WEIGHT_FLOOR } from './portable.js';

/** A task repeats about ten rows of its neighbours' work, so shorter tasks would waste more. */
const TASK_ROWS = 256;
const LANES = 4;

/** The length of equal parts of at most `longest`, rounded up to a multiple of four. */
function evenPart(length: number, longest: number): number {
  return 4 * Math.ceil(length / Math.ceil(length / longest) / 4);
}

export function wasm(inputs: ShrinkInputs, noise: PatchNoise): [tf.Tensor2D] {
  const { plane, guide, pilot } = inputs;
  const [height, width] = plane.shape;
  const [rows, strip] = [
    evenPart(height, TASK_ROWS),
    evenPart(width / LANES, call('widestPatchStrip')),
  ];
  const ramps = rampsOf(noise);
  const result = outputTensor<tf.Rank.R2>([height, width]);
  withWorkspace((workspace) =>
    parallel(
      'shrinkPatches',
      Math.ceil(height / rows) * Math.ceil(width / (LANES * strip)),
      valuesOf(plane),
      valuesOf(guide),
      pilot ? valuesOf(pilot) : null,
      valuesOf(result),
      height,
      width,
      rows,
      strip,
      leadOf(inputs),
      workspace.float32([...noise.spectrum, noise.white[0], noise.grain[0], ...ramps.flat()]),
      ramps.length,
      THRESHOLD_SLOPE,
      WEIGHT_FLOOR,
      workspace.uninitialised(Uint8Array, threadCount() * call('patchScratchBytes')),
    ),
  );
  return [result];
}
