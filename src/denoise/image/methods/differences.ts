// The methods that penalise differences between neighbours, each plane as one problem.
import type * as tf from '@tensorflow/tfjs-core';
import type { PlanePenalty } from '../../../../kernels/tensor/image/common/model.js';
import {
  type PlaneSolution,
  type StoppingRule,
  TiledPlane,
} from '../../../solvers/image/tiled-plane.js';
import { planTiles } from '../../../solvers/image/tiling.js';
import { extentOf } from '../device-pixels.js';
import { maskTiles } from '../planes.js';
import { combine, type Method } from './method.js';

type PlaneSolver = (
  plane: TiledPlane,
  penalty: PlanePenalty,
  rule: StoppingRule,
) => Promise<PlaneSolution>;

/**
 * Chroma is smoothed hardest and converges last, but is a small part of the objective. So luma is
 * solved to this share of the tolerance, and chroma gets the rest.
 */
const LUMA_SHARE = 0.5;

export function solveDifferences(
  solver: PlaneSolver,
  { isotropic = false, sharesGap = false } = {},
): Method['solve'] {
  return async (
    { image, settings, volume, run, scope, inspect },
    { lambdas, sparsity },
    pixels,
  ) => {
    const { tolerance, maxIterations } = settings;
    const tiling = planTiles(extentOf(image.image), volume);
    const masks = await maskTiles(image.kept, tiling, { run, scope });
    const tiles: tf.Tensor2D[][] = [];
    for (const tile of tiling.tiles) {
      tiles.push(await image.planes(tile));
      await run.checkpoint();
    }

    const solutions: PlaneSolution[] = [];
    const hasChroma = image.encoding.opponent && lambdas.length > 1;
    for (const [index, lambda] of lambdas.entries()) {
      let reached = 0;
      const onProgress = (fraction: number, warning?: string): Promise<void> => {
        if (fraction > reached) reached = fraction;
        const progress = { stage: 'denoising', fraction: (index + reached) / lambdas.length };
        return run.checkpoint(warning ? { ...progress, warning } : progress);
      };
      await onProgress(0);
      const plane = new TiledPlane(
        tiles.map((planes) => planes[index]),
        masks,
        tiling,
        scope,
        run,
      );
      const { gap, objective } = combine(solutions);
      const rule = {
        tolerance: sharesGap && hasChroma && index === 0 ? LUMA_SHARE * tolerance : tolerance,
        spareGap: (Math.max(tolerance - gap, 0) * (objective ?? 0)) / (lambdas.length - index),
        maxIterations,
        onProgress,
      };
      const penalty = { isotropic, lambda, sparsity, volume };
      const solution = await solver(plane, penalty, rule);
      solutions.push(solution);
      if (solution.objective !== undefined)
        await inspect?.({ index, plane, values: solution.values, penalty });
      scope.release(...plane.planes, ...plane.duals);
    }

    for (const [index, tile] of tiling.tiles.entries()) {
      await image.download(
        tile,
        solutions.map(({ values }) => values[index]),
        pixels,
      );
    }
    return combine(solutions);
  };
}
