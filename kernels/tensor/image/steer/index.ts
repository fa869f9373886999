import { onBothGpus } from '../../../runtime/both-gpus.js';
import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { shaders } from './shaders.js';
import { wasm } from './wasm.js';

/** The weights with which a spline follows a plane's edges. */
export const steerSpline = defineKernel({
  name: 'SteerSpline',
  portable,
  fused: { wasm, ...onBothGpus(shaders) },
});
