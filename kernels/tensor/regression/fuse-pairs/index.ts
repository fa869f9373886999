import { defineKernel } from '../../../runtime/kernel.js';
import { onBothGpus } from '../../../runtime/both-gpus.js';
import { portable } from './portable.js';
import { shaders } from './shaders.js';
import { wasm } from './wasm.js';

export { pairEdges } from './portable.js';

/**
 * For each row u, argmin ½‖x − u‖² + strength · Σᵢ<ⱼ |xᵢ − xⱼ|, called as `fuseChains` is, with the
 * `pairEdges`. The signs and errors are in sorted order.
 */
export const fusePairs = defineKernel({
  name: 'FusePairs',
  portable,
  fused: { wasm, cpu: wasm, ...onBothGpus(shaders) },
});
