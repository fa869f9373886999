import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { wgsl } from './wgsl.js';

/** The one or three colour planes of interleaved pixels. */
export const encodePlanes = defineKernel({
  name: 'EncodePlanes',
  portable,
  fused: { wasm, webgl, wgsl },
});
