import { onBothGpus } from '../../../runtime/both-gpus.js';
import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { shaders } from './shaders.js';
import { wasm } from './wasm.js';

/** Solves a circulant least-squares problem, frequency by frequency. */
export const divideSpectra = defineKernel({
  name: 'DivideSpectra',
  portable,
  fused: { wasm, ...onBothGpus(shaders) },
});
