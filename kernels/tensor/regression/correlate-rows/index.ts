import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { webgpu } from './webgpu.js';

/** vectors · matrixᵀ: each vector of a batch times each row of a matrix. */
export const correlateRows = defineKernel({
  name: 'CorrelateRows',
  portable,
  fused: { wasm, webgpu },
});
