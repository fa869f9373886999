import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { shaders } from './shaders.js';
import { wasm } from './wasm.js';

export type { SparseTensors } from './portable.js';

/** vectors · Mᵀ: a sparse matrix M, with at least one entry, times each vector of a batch. */
export const multiplySparseRows = defineKernel({
  name: 'MultiplySparseRows',
  portable,
  fused: { wasm, ...shaders },
});
