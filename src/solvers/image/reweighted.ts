// Broken adaptive ridge on a plane: from x̃ = y, repeat
//
//   x̃ ← argmin ‖y − x‖² + λ Σ (Dx)²/(Dx̃)² + sparsity·Σ x²/x̃²
//
// Each ridge problem is solved by sweeps that start from the last one's dual.
import type { PlanePenalty } from '../../../kernels/tensor/image/common/model.js';
import { reweightByRegions } from './by-regions.js';
import { relaxations } from './relaxation.js';
import type { PlaneSolution, StoppingRule, TiledPlane } from './tiled-plane.js';

const SWEEPS_PER_REWEIGHTING = 24;
/**
 * ω nears 2 as sweeps pass. In a volume it stops growing after this many, or the reweightings can
 * oscillate for ever on texture.
 */
const OLDEST_IN_VOLUME = 100;
/** Against a smaller unit, float32 rounding alone would look like movement. */
const SMALLEST_UNIT = 0.01;

/** From this size on, a shaded plane is worth a warning, and goes to the host early. */
const LARGE_PLANE = 2 ** 19;
/** After 16 reweightings, nine of ten noisy drawings moved by less than this gap, and all ten photographs and shaded scans by more. */
const SHADED = { sweeps: 16 * SWEEPS_PER_REWEIGHTING, gap: 6e-3 };
/** Most drawings have converged by then, without leaving the device. */
const SWEEPS_BEFORE_REGIONS = 48 * SWEEPS_PER_REWEIGHTING;
const SUITS_DRAWINGS =
  'bar suits drawings, with flat areas and sharp edges. This picture has shading, which takes it longer and comes out in patches. For a photograph, set method to bar-dct.';

/** Its `gap` is the root mean square by which the last reweighting moved x, in units of √λ. */
export async function solveReweighted(
  plane: TiledPlane,
  penalty: PlanePenalty,
  { tolerance, maxIterations, onProgress }: StoppingRule,
): Promise<PlaneSolution> {
  const { planes, scope } = plane;
  const unit = Math.max(Math.sqrt(penalty.lambda + penalty.sparsity), SMALLEST_UNIT);
  const isLarge = plane.pixels >= LARGE_PLANE && !penalty.volume;

  plane.anchors = [...planes];
  let [iterations, gap] = [0, Infinity];
  const goesOn = (): boolean => gap > tolerance && iterations < maxIterations;
  const report = (warning?: string): Promise<void> =>
    onProgress(Math.min(Math.log(gap) / Math.log(tolerance), 1), warning);
  while (goesOn()) {
    const sweeps = Math.min(SWEEPS_PER_REWEIGHTING, maxIterations - iterations);
    const age = penalty.volume ? Math.min(iterations, OLDEST_IN_VOLUME) : iterations;
    await plane.sweep(penalty, relaxations(age, age + sweeps));
    iterations += sweeps;

    // Tile by tile, so that only one anchor is ever held twice.
    const rowSums = await plane.byTile(async (tile) => {
      const [from, to] = [plane.anchors[tile], await plane.primal(tile, penalty)];
      const distances = await plane.distances(from, to);
      if (from !== planes[tile]) scope.release(from);
      plane.anchors[tile] = to;
      return distances;
    });
    const [moved] = await plane.total(rowSums);
    gap = Math.sqrt(moved / plane.pixels) / unit;

    const isShaded = isLarge && iterations === SHADED.sweeps && gap > SHADED.gap;
    await report(isShaded ? SUITS_DRAWINGS : undefined);
    if (goesOn() && !penalty.volume && (isShaded || iterations === SWEEPS_BEFORE_REGIONS)) {
      await reweightByRegions(plane, penalty, (tolerance * unit) / 10, async (distance) => {
        [iterations, gap] = [iterations + 1, distance / unit];
        await report();
        return goesOn();
      });
    }
  }

  const values = await plane.byTile((tile) => plane.flatten(tile, plane.anchors[tile], penalty));
  return { values, iterations, gap };
}
