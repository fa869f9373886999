import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { wgsl } from './wgsl.js';

export type { SparseTensors } from './portable.js';

/** vectors · Mᵀ: a sparse matrix M, with at least one entry, times each vector of a batch. */
export const multiplySparseRows = defineKernel({
  name: 'MultiplySparseRows',
  portable,
  fused: { wasm, webgl, wgsl },
});
