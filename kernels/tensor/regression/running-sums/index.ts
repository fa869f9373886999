import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';
import { wgsl } from './wgsl.js';

/** Adds up each row from left to right, starting anew with each segment. */
export const runningSums = defineKernel({ name: 'RunningSums', portable, fused: { wasm, wgsl } });
