import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';

/** The squared distance between each row of two matrices. */
export const rowDistances = defineKernel({ name: 'RowDistances', portable, fused: { wasm } });
