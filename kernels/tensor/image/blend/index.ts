import { onBothGpus } from '../../../runtime/both-gpus.js';
import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { shaders } from './shaders.js';
import { wasm } from './wasm.js';

/** A plane with another's values in its holes. */
export const blendHoles = defineKernel({
  name: 'BlendHoles',
  portable,
  fused: { wasm, ...onBothGpus(shaders) },
});
