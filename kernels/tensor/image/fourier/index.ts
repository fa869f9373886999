import { onBothGpus } from '../../../runtime/both-gpus.js';
import { defineKernel } from '../../../runtime/kernel.js';
import { portable } from './portable.js';
import { shaders } from './shaders.js';
import { wasm } from './wasm.js';

/** The discrete Fourier transform of a grid of any size. With the two parts exchanged, in and out, it is the inverse times the size. */
export const fourierTransform = defineKernel({
  name: 'FourierTransform',
  portable,
  fused: { wasm, ...onBothGpus(shaders) },
});
