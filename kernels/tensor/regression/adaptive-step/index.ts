import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { wgsl } from './wgsl.js';

/**
 * A gradient step that is some `boost` times the safe one, as the curvature since the last point allows.
 * It gives the step's end divided by the boost, then the next `trail`, and the boosts.
 */
export const adaptiveStep = defineKernel({
  name: 'AdaptiveStep',
  portable,
  fused: { wasm, webgl, wgsl },
});
