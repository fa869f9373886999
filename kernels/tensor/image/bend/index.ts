import { onBothGpus } from '../../../runtime/both-gpus.js';
import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { shaders } from './shaders.js';
import { wasm } from './wasm.js';

/** Moves the values in a plane's holes towards the spline of least bending energy. */
export const bendSpline = defineKernel({
  name: 'BendSpline',
  portable,
  fused: { wasm, ...onBothGpus(shaders) },
});
