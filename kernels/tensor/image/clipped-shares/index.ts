import { defineKernel } from '../../../runtime/kernel.js';
import { onBothGpus } from '../../../runtime/both-gpus.js';
import { portable } from './portable.js';
import { shaders } from './shaders.js';
import { wasm } from './wasm.js';

/** The share of each cell's colour values that are at one of the two ends of their range. */
export const clippedShares = defineKernel({
  name: 'ClippedShares',
  portable,
  fused: { wasm, ...onBothGpus(shaders) },
});
