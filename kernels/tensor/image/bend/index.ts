import { onBothGpus } from '../../../runtime/both-gpus.js';
import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { shaders } from './shaders.js';
import { wasm } from './wasm.js';

/** A plane whose holes have moved towards the spline that bends least. */
export const bendSpline = defineKernel({
  name: 'BendSpline',
  portable,
  fused: { wasm, ...onBothGpus(shaders) },
});
