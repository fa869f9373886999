import { defineKernel } from '../kernel.js';
import { portable } from './portable.js';
import { wasm } from './wasm.js';

export { MAXIMUM_SWEEPS, sweepReach } from './portable.js';

/** The dual after some sweeps. */
export const imageSweeps = defineKernel({ name: 'ImageSweeps', portable, fused: { wasm } });
