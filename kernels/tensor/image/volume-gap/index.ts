import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from '../gap/portable.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { wgsl } from './wgsl.js';

/** Each row's share of a volume's duality gap and objective, shaped [depth · height, 2]. */
export const volumeGap = defineKernel({
  name: 'VolumeGap',
  portable,
  fused: { wasm, webgl, wgsl },
});
