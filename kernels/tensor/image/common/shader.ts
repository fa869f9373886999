import type { ShaderArguments } from '../../../runtime/shader.js';
import type { PlanePenalty, PlaneState } from './model.js';

/** A missing dual counts as zero. */
export type ShaderState = Omit<PlaneState, 'dual'> & Partial<PlaneState>;

/** What the WGSL and GLSL versions of model.ts read. */
export function modelArguments(
  { plane, dual, anchor, mask }: ShaderState,
  { lambda, sparsity }: PlanePenalty,
): Required<ShaderArguments> {
  const [height, width] = plane.shape;
  return {
    inputs: { plane, dual, anchor, mask },
    integers: { height, width },
    reals: { lambda, sparsity },
  };
}
