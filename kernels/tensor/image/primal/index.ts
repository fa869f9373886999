import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { wgsl } from './wgsl.js';

/** The primal solution x that corresponds to a dual. */
export const imagePrimal = defineKernel({
  name: 'ImagePrimal',
  portable,
  fused: { wasm, webgl, wgsl },
});
