import { defineKernel } from '../../../runtime/kernel.js';
import { draw } from '../../../runtime/webgl/draw.js';
import { portable } from './portable.js';
import { shaders } from './shaders.js';
import { wasm } from './wasm.js';
import { wgsl } from './wgsl.js';

/**
 * For each row u, argmin ½‖x − u‖² + strength · Σ edgesⱼ|xⱼ₊₁ − xⱼ|. It gives x after some `steps` from
 * the `signs` of an earlier call, then the signs for the next, and about how far each value has yet to
 * move, which is 0 once x is exact. On a CPU it is exact at once, and gives x alone.
 */
export const fuseChains = defineKernel({
  name: 'FuseChains',
  portable,
  fused: { wasm, cpu: wasm, webgl: shaders(draw), wgsl },
});
