import type { ShaderArguments } from '../../../runtime/shader.js';
import { type PlanePenalty, type PlaneState, sidesOf } from './model.js';

/** A missing dual counts as zero. */
export type ShaderState = Omit<PlaneState, 'dual'> & Partial<PlaneState>;

/** What the WGSL and GLSL versions of model.ts read. */
export function modelArguments(
  { plane, dual, anchor, mask }: ShaderState,
  { lambda, sparsity, volume }: PlanePenalty,
): Required<ShaderArguments> {
  const [width, height, depth] = sidesOf(plane, volume);
  const [rightWeight, belowWeight, behindWeight] = volume?.weights ?? [1, 1, 0];
  return {
    inputs: { plane, dual, anchor, mask },
    integers: { height, width, ...(volume && { depth }) },
    reals: { lambda, sparsity, ...(volume && { rightWeight, belowWeight, behindWeight }) },
  };
}
