import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { wgsl } from './wgsl.js';

/** Some rows and columns of a matrix of samples, as float32. */
export const gatherSamples = defineKernel({
  name: 'GatherSamples',
  portable,
  fused: { wasm, webgl, wgsl },
});
