import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { wgsl } from './wgsl.js';

/** The means of the 2 × 2 blocks of a plane. */
export const halvePlane = defineKernel({
  name: 'HalvePlane',
  portable,
  fused: { wasm, webgl, wgsl },
});
