import { onBothGpus } from '../../../runtime/both-gpus.js';
import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { shaders } from './shaders.js';
import { wasm } from './wasm.js';

/** One step of ADMM's variables for a loss or a bound on each value. */
export const splitValues = defineKernel({
  name: 'SplitValues',
  portable,
  fused: { wasm, ...onBothGpus(shaders) },
});
