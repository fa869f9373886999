import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { shaders } from './shaders.js';

/**
 * The multinomial loss's slope in each predictor: weight · (the class's probability − its
 * indicator).
 */
export const softmaxSlopes = defineKernel({ name: 'SoftmaxSlopes', portable, fused: shaders });
