import { defineKernel } from '../../../runtime/kernel.js';
import { onBothGpus } from '../../../runtime/both-gpus.js';
import { portable } from './portable.js';
import { shaders } from './shaders.js';
import { wasm } from './wasm.js';

export { PERIOD, signOf } from './portable.js';

/** A plane plus random values that have the covariance of its noise. */
export const addProbe = defineKernel({
  name: 'AddProbe',
  portable,
  fused: { wasm, ...onBothGpus(shaders) },
});
