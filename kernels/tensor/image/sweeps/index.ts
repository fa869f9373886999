import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { wgsl } from './wgsl.js';

export { MAXIMUM_SWEEPS, roughUnit, sweepReach } from './portable.js';

/** The dual after some sweeps. */
export const imageSweeps = defineKernel({
  name: 'ImageSweeps',
  portable,
  fused: { wasm, webgl, wgsl },
});
