import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { webgpu } from './webgpu.js';

/** factors · matrix: for each of a batch, a combination of the rows of a matrix. */
export const combineRows = defineKernel({ name: 'CombineRows', portable, fused: { wasm, webgpu } });
