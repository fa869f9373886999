import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { wgsl } from './wgsl.js';

/**
 * A gradient step of `boost` times the safe step size, where the boost follows the curvature since
 * the last point. Returns the step's end divided by the boost, the next `trail`, and the boosts.
 */
export const adaptiveStep = defineKernel({
  name: 'AdaptiveStep',
  portable,
  fused: { wasm, webgl, wgsl },
});
