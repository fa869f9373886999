import { defineKernel } from '../../../runtime/kernel.js';
import { multiplyOnWebGl, multiplyInWgsl } from '../common/product.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';

/** factors · matrix: for each of a batch, a combination of the rows of a matrix. */
export const combineRows = defineKernel({
  name: 'CombineRows',
  portable,
  fused: {
    wasm,
    webgl: ({ factors, matrix }) => multiplyOnWebGl(factors, matrix, false),
    wgsl: ({ factors, matrix }) => multiplyInWgsl(factors, matrix, false),
  },
});
