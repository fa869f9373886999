import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from '../primal/portable.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { wgsl } from './wgsl.js';

/** The volume x that a dual stands for. */
export const volumePrimal = defineKernel({
  name: 'VolumePrimal',
  portable,
  fused: { wasm, webgl, wgsl },
});
