import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { wgsl } from './wgsl.js';

/** A tile with its first and last rows renewed from the tiles that own them. */
export const spliceRows = defineKernel({
  name: 'SpliceRows',
  portable,
  fused: { wasm, webgl, wgsl },
});
