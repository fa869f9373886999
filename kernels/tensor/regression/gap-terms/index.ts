import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wgsl } from './wgsl.js';

export { GAP_TERMS } from './portable.js';

/** [fits, 10]: the sums behind each fit's duality gap, in the order of `GAP_TERMS`. */
export const sumGapTerms = defineKernel({ name: 'SumGapTerms', portable, fused: { wgsl } });
