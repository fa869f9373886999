import { defineKernel } from '../../../runtime/kernel.js';
import { onBothGpus } from '../../../runtime/both-gpus.js';
import { portable } from './portable.js';
import { shaders } from './shaders.js';
import { wasm } from './wasm.js';

export type { Mixtures } from './portable.js';

/** Weighted sums of some cells' spectra, a row for each mixture. */
export const mixSpectra = defineKernel({
  name: 'MixSpectra',
  portable,
  fused: { wasm, ...onBothGpus(shaders) },
});
