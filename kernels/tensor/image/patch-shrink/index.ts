import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { wgsl } from './wgsl.js';

/** A plane with the cosine coefficients of its overlapping patches shrunk. */
export const patchShrink = defineKernel({
  name: 'PatchShrink',
  portable,
  fused: { wasm, webgl, wgsl },
});
