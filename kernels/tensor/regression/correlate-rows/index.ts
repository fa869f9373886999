import { defineKernel } from '../../../runtime/kernel.js';
import { multiplyOnWebGl, multiplyInWgsl } from '../common/product.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';

/** vectors · matrixᵀ: each vector of a batch times each row of a matrix. */
export const correlateRows = defineKernel({
  name: 'CorrelateRows',
  portable,
  fused: {
    wasm,
    webgl: ({ vectors, matrix }) => multiplyOnWebGl(vectors, matrix, true),
    wgsl: ({ vectors, matrix }) => multiplyInWgsl(vectors, matrix, true),
  },
});
