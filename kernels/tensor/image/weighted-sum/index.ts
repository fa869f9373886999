import { onBothGpus } from '../../../runtime/both-gpus.js';
import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { shaders } from './shaders.js';
import { wasm } from './wasm.js';

/** The sum of up to four tensors of one shape, each times its weight. */
export const weightedSum = defineKernel({
  name: 'WeightedSum',
  portable,
  fused: { wasm, ...onBothGpus(shaders) },
});
