import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from '../sweeps/portable.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { wgsl } from './wgsl.js';

/** A volume's dual after some sweeps. */
export const volumeSweeps = defineKernel({
  name: 'VolumeSweeps',
  portable,
  fused: { wasm, webgl, wgsl },
});
