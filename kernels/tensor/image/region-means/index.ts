import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { wgsl } from './wgsl.js';

export type { RegionRule } from './portable.js';

/**
 * Sweeps leave a flat region slightly uneven. This sets each region to its mean, which is the
 * sweeps' limit.
 */
export const regionMeans = defineKernel({
  name: 'RegionMeans',
  portable,
  fused: { wasm, webgl, wgsl },
});
