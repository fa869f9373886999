import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { wgsl } from './wgsl.js';

/** The squared distance between each row of two matrices. */
export const rowDistances = defineKernel({
  name: 'RowDistances',
  portable,
  fused: { wasm, webgl, wgsl },
});
