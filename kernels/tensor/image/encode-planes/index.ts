import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { wgsl } from './wgsl.js';

/** Converts interleaved pixels to one or three colour planes. */
export const encodePlanes = defineKernel({
  name: 'EncodePlanes',
  portable,
  fused: { wasm, webgl, wgsl },
});
