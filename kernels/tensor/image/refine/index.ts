import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { wgsl } from './wgsl.js';

/** A plane with its lowest frequencies taken from a plane of half the size. */
export const refinePlane = defineKernel({
  name: 'RefinePlane',
  portable,
  fused: { wasm, webgl, wgsl },
});
