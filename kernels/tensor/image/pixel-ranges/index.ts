import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { wgsl } from './wgsl.js';

/** The range of the colour values in each run of pixels, and whether any is to be left out. */
export const pixelRanges = defineKernel({
  name: 'PixelRanges',
  portable,
  fused: { wasm, webgl, wgsl },
});
