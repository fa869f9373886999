// Broken adaptive ridge on a plane: from x̃ = y, repeat
//
//   x̃ ← argmin ‖y − x‖² + λ Σ (Dx)²/(Dx̃)² + sparsity·Σ x²/x̃²
//
// Each ridge problem is solved by sweeps that start from the last one's dual.
import type * as tf from '@tensorflow/tfjs-core';
import type { PlanePenalty } from '../../../kernels/image/model.js';
import { regionMeans } from '../../../kernels/region-means/index.js';
import { rowDistances } from '../../../kernels/row-distances/index.js';
import { relaxations } from './relaxation.js';
import type { PlaneSolution, StoppingRule, TiledPlane } from './tiled-plane.js';

const SWEEPS_PER_REWEIGHTING = 32;

/** Its `gap` is how far the last reweighting moved x, relative to how far x is from y. */
export async function solveReweighted(
  plane: TiledPlane,
  penalty: PlanePenalty,
  { tolerance, maxIterations, onProgress }: StoppingRule,
): Promise<PlaneSolution> {
  const { planes, scope } = plane;
  const squaredDistance = async (from: tf.Tensor2D[], to: tf.Tensor2D[]): Promise<number> =>
    (await plane.total((tile) => rowDistances({ from: from[tile], to: to[tile] }, {})[0]))[0];

  plane.anchors = planes;
  let [iterations, gap] = [0, Infinity];
  while (gap > tolerance && iterations < maxIterations) {
    const sweeps = Math.min(SWEEPS_PER_REWEIGHTING, maxIterations - iterations);
    await plane.sweep(penalty, relaxations(iterations, iterations + sweeps));
    iterations += sweeps;

    const previous = plane.anchors;
    const next = planes.map((_, tile) => plane.primal(tile, penalty));
    const [moved, residual] = await Promise.all([
      squaredDistance(previous, next),
      squaredDistance(planes, next),
    ]);
    gap = moved === 0 ? 0 : moved / residual;
    if (previous !== planes) scope.release(...previous);
    plane.anchors = next;
    await onProgress(Math.min(Math.log(gap) / Math.log(tolerance), 1));
  }

  const values = plane.anchors;
  for (const [tile, dual] of plane.duals.entries()) {
    plane.replace(values, tile, await regionMeans(values[tile], dual, penalty));
  }
  return { values, iterations, gap };
}
