import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { wgsl } from './wgsl.js';

/** Each row's share of the duality gap and of the objective, shaped [height, 2]. */
export const imageGap = defineKernel({
  name: 'ImageGap',
  portable,
  fused: { wasm, webgl, wgsl },
});
