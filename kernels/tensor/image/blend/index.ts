import { onBothGpus } from '../../../runtime/both-gpus.js';
import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { shaders } from './shaders.js';
import { wasm } from './wasm.js';

/** Blends a proposal into a plane's holes. */
export const blendHoles = defineKernel({
  name: 'BlendHoles',
  portable,
  fused: { wasm, ...onBothGpus(shaders) },
});
