// The exact minimiser of ½ Σ wᵢ(xᵢ − yᵢ)² + λ Σ eᵢ|xᵢ₊₁ − xᵢ|.
import type { WasmFloat64 } from '../../../runtime/wasm/array.js';
import { call, parallel } from '../../../runtime/wasm/runtime.js';
import { withWorkspace, type Workspace } from '../../../runtime/wasm/workspace.js';

export interface TotalVariationProblem {
  y: WasmFloat64;
  /** The weights w, all above 0. */
  weights: WasmFloat64 | null;
  edgeWeights: WasmFloat64 | null;
  lambda: number;
}

/**
 * A jump that the solution is certain to have. The signal on either side of it is an independent
 * problem.
 */
export type Seam = [index: number, dual: number];

/** The float64 values of scratch space that `count` points need. */
export const scratchLength = (count: number): number => call('totalVariationScratchLength', count);

/** Makes a solver for problems of `size` points. Its `values` may be the problem's y. */
export function totalVariationSolver(
  workspace: Workspace,
  size: number,
): (problem: TotalVariationProblem, values: WasmFloat64) => void {
  const scratch = workspace.uninitialised(Float64Array, scratchLength(size));
  return ({ y, lambda, edgeWeights, weights }, values) =>
    void call('totalVariation', y, values, size, lambda, edgeWeights, weights, scratch);
}

/** Looks for a seam among the `width` points from `start`. The problem must have no weights. */
export function findSeam(
  { y, lambda }: TotalVariationProblem,
  start: number,
  width: number,
): Seam | undefined {
  const step = withWorkspace((workspace) => {
    const scratch = workspace.uninitialised(Float64Array, 2 * width + scratchLength(width));
    return call('findSureStep', y.subarray(start), width, lambda, scratch);
  });
  return step === 0 ? undefined : [start + Math.abs(step), Math.sign(step) * lambda];
}

/**
 * Solves the pieces between seams on all threads, and gives each one's objective and duality gap.
 * A problem with weights of either kind must be a single piece.
 */
export function solvePieces(
  { y, lambda, edgeWeights, weights }: TotalVariationProblem,
  seams: Seam[],
  values: WasmFloat64,
): { objective: number; gap: number }[] {
  const pieces = seams.length - 1;
  return withWorkspace((workspace) => {
    const length = scratchLength(seams[pieces][0] - seams[0][0] + pieces);
    const scratch = workspace.uninitialised(Float64Array, length);
    const [ends, measures] = [workspace.float64(seams.flat()), workspace.float64(2 * pieces)];
    const problem = [y, values, lambda, edgeWeights, weights] as const;
    parallel('totalVariationPiece', pieces, ...problem, ends, scratch, measures);
    return seams
      .slice(1)
      .map((_, at) => ({ objective: measures[2 * at], gap: measures[2 * at + 1] }));
  });
}
