import { defineKernel } from '../../../runtime/kernel.js';
import { onBothGpus } from '../../../runtime/both-gpus.js';
import { portable } from './portable.js';
import { shaders } from './shaders.js';
import { wasm } from './wasm.js';

export { CELL, SUMMARY } from './portable.js';

/** The cosine spectrum and summary statistics of each cell of a plane. */
export const cellSpectra = defineKernel({
  name: 'CellSpectra',
  portable,
  fused: { wasm, ...onBothGpus(shaders) },
});
