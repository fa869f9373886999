import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { wgsl } from './wgsl.js';

/** Converts some rows of the colour planes back to interleaved pixels. */
export const decodePlanes = defineKernel({
  name: 'DecodePlanes',
  portable,
  fused: { wasm, webgl, wgsl },
});
