// Minimises ½ Σ wᵢ(xᵢ − yᵢ)² + λ Σ eᵢ|xᵢ₊₁ − xᵢ| exactly, on all threads where the signal is long.
import type { WasmFloat64 } from '../../../kernels/runtime/wasm/array.js';
import { call, parallel } from '../../../kernels/runtime/wasm/runtime.js';
import { type Workspace, withWorkspace } from '../../../kernels/runtime/wasm/workspace.js';
import { type Run, withScope } from '../../core/run.js';

export interface TotalVariationProblem {
  y: WasmFloat64;
  /** All above 0. */
  weights: WasmFloat64 | null;
  edgeWeights: WasmFloat64 | null;
  lambda: number;
}

/** Pieces of this many points stay in cache. */
const PIECE = 2 ** 16;
/** The points solved between turns of the event loop, which also bounds the scratch space. */
const BATCH = 2 ** 21;
const WINDOWS = [2 ** 7, 2 ** 10, 2 ** 13];

/** A step that the solution is sure to have: the signal on either side of it is a problem of its own. */
type Seam = [index: number, dual: number];

function findSeams({ y, lambda }: TotalVariationProblem, workspace: Workspace): Seam[] {
  const widest = Math.max(...WINDOWS);
  const length = 2 * widest + call('totalVariationScratchLength', widest);
  const scratch = workspace.uninitialised(Float64Array, length);
  const seams: Seam[] = [];
  for (let start = PIECE; start + widest < y.length; start += PIECE) {
    for (const width of WINDOWS) {
      const step = call('findSureStep', y.subarray(start), width, lambda, scratch);
      if (step === 0) continue;
      seams.push([start + Math.abs(step), Math.sign(step) * lambda]);
      break;
    }
  }
  return seams;
}

/** Returns the objective and the duality gap. */
export function solveTotalVariation(
  problem: TotalVariationProblem,
  values: WasmFloat64,
  run: Run,
): Promise<{ objective: number; gap: number }> {
  const { y, weights, edgeWeights, lambda } = problem;
  const canSplit = y.length > PIECE && !weights && !edgeWeights;
  const inner = canSplit ? withWorkspace((workspace) => findSeams(problem, workspace)) : [];
  const seams: Seam[] = [[0, 0], ...inner, [y.length, 0]];

  return withScope(async ({ workspace }) => {
    const flatSeams = workspace.float64(seams.flat());
    const measures = workspace.float64(2 * seams.length);
    for (let first = 0, last = 1; last < seams.length; first = last++) {
      while (last + 1 < seams.length && seams[last + 1][0] - seams[first][0] <= BATCH) last++;
      const pieces = last - first;
      const length = call('totalVariationScratchLength', seams[last][0] - seams[first][0] + pieces);
      const scratch = workspace.uninitialised(Float64Array, length);
      const [from, to] = [flatSeams.subarray(2 * first), measures.subarray(2 * first)];
      parallel(
        'totalVariationPiece',
        pieces,
        y,
        values,
        lambda,
        edgeWeights,
        weights,
        from,
        scratch,
        to,
      );
      workspace.release(scratch);
      await run.checkpoint();
    }

    let objective = 0;
    let gap = 0;
    for (let at = 0; at < measures.length; at += 2) {
      objective += measures[at];
      gap += measures[at + 1];
    }
    for (const [index] of inner) objective += lambda * Math.abs(values[index] - values[index - 1]);
    return { objective, gap };
  });
}
