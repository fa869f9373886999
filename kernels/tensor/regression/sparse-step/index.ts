import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { shaders } from './shaders.js';

/**
 * Either half of a step on the dual of a prox, with a sparse M and bounds of threshold · factor:
 * shrink(point − vectors · Mᵀ), or for the dual itself clip(point + vectors · Mᵀ).
 */
export const sparseStep = defineKernel({ name: 'SparseStep', portable, fused: shaders });
