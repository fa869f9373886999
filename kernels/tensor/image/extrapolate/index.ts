import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { wgsl } from './wgsl.js';

/** current + momentum · (current − previous). */
export const extrapolate = defineKernel({
  name: 'Extrapolate',
  portable,
  fused: { wasm, webgl, wgsl },
});
