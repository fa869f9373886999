import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { webgpu } from './webgpu.js';

/** For each row u, argmin ½‖x − u‖² + strength · Σ edgesⱼ|xⱼ₊₁ − xⱼ|. */
export const fuseChains = defineKernel({ name: 'FuseChains', portable, fused: { wasm, webgpu } });
