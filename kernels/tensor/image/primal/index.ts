import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { wgsl } from './wgsl.js';

/** The plane x that a dual stands for. */
export const imagePrimal = defineKernel({
  name: 'ImagePrimal',
  portable,
  fused: { wasm, webgl, wgsl },
});
