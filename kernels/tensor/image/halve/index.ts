import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { webgpu } from './webgpu.js';

/** The means of the 2 × 2 blocks of a plane. */
export const halvePlane = defineKernel({
  name: 'HalvePlane',
  portable,
  fused: { wasm, webgl, webgpu },
});
