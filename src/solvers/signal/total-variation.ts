// Minimises ½ Σ wᵢ(xᵢ − yᵢ)² + λ Σ eᵢ|xᵢ₊₁ − xᵢ| exactly, on all threads where the signal is long.
import type { WasmFloat64 } from '../../../kernels/runtime/wasm/array.js';
import {
  findSeam,
  type Seam,
  solvePieces,
  type TotalVariationProblem,
} from '../../../kernels/host/prox/total-variation/index.js';
import type { Run } from '../../core/run.js';

/** The points in a piece that one thread solves: 512 KiB of values, which stay in the L2 cache. */
const PIECE = 2 ** 16;
/** The points solved between turns of the event loop, which also bounds the scratch space. */
const BATCH = 2 ** 21;
/**
 * The window widths in which a seam (a place where the problem splits exactly) is sought, cheapest
 * first. The last is an eighth of a piece.
 */
const WINDOWS = [2 ** 7, 2 ** 10, 2 ** 13];

function findSeams(problem: TotalVariationProblem): Seam[] {
  const widest = Math.max(...WINDOWS);
  const seams: Seam[] = [];
  for (let start = PIECE; start + widest < problem.y.length; start += PIECE) {
    let seam: Seam | undefined;
    for (const width of WINDOWS) seam ??= findSeam(problem, start, width);
    if (seam) seams.push(seam);
  }
  return seams;
}

/** Returns the objective and the duality gap. */
export async function solveTotalVariation(
  problem: TotalVariationProblem,
  values: WasmFloat64,
  run: Run,
): Promise<{ objective: number; gap: number }> {
  const { y, weights, edgeWeights, lambda } = problem;
  const inner = weights || edgeWeights ? [] : findSeams(problem);
  const seams: Seam[] = [[0, 0], ...inner, [y.length, 0]];

  let [objective, gap] = [0, 0];
  for (let first = 0, last = 1; last < seams.length; first = last++) {
    while (last + 1 < seams.length && seams[last + 1][0] - seams[first][0] <= BATCH) last++;
    for (const piece of solvePieces(problem, seams.slice(first, last + 1), values)) {
      objective += piece.objective;
      gap += piece.gap;
    }
    await run.checkpoint();
  }
  for (const [index] of inner) objective += lambda * Math.abs(values[index] - values[index - 1]);
  return { objective, gap };
}
