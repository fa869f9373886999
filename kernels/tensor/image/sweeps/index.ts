import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { wasm as volumeOnWasm } from './volume/wasm.js';
import { wgsl as volumeInWgsl } from './volume/wgsl.js';
import { wasm } from './wasm.js';
import { webgl } from './webgl.js';
import { wgsl } from './wgsl.js';

export { MAXIMUM_SWEEPS, int16Unit, sweepReach } from './portable.js';

/** The dual after some sweeps. */
export const imageSweeps = defineKernel({
  name: 'ImageSweeps',
  portable,
  fused: {
    wasm: (inputs, attributes) => (attributes.volume ? volumeOnWasm : wasm)(inputs, attributes),
    webgl,
    wgsl: (inputs, attributes) => (attributes.volume ? volumeInWgsl : wgsl)(inputs, attributes),
  },
});
