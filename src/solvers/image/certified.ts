// Sweeps the dual of a total-variation problem until the duality gap of the whole plane is small.
import type * as tf from '@tensorflow/tfjs-core';
import { edgeLambdas, type PlanePenalty } from '../../../kernels/tensor/image/common/model.js';
import { Momentum, MOST_EDGES_WITH_MOMENTUM } from './momentum.js';
import { relaxations } from './relaxation.js';
import { type Check, nextStage, planFinish, USUAL_POWER } from './schedule.js';
import type { PlaneSolution, StoppingRule, TiledPlane } from './tiled-plane.js';

interface Certificate {
  gap: number;
  objective: number;
  /** The region means, if their objective is lower than that of the dual's primal solution. */
  values?: tf.Tensor2D[];
}

/** Region means cost about 30 sweeps, so they wait until that is a small part of the work. */
const SWEEPS_BEFORE_MEANS = 200;
/**
 * The gap is mostly ripple within flat regions, at λ for each unit of it. A jump of this many times the mean
 * ripple is taken for a real edge whose dual has yet to reach its bound. Joining across it would spoil two regions.
 */
const LARGEST_RIPPLES = 20;
/** Up to this size, full precision and exactly flat regions cost too little to matter. */
const SMALL_PLANE = 2 ** 14;
/** Rounding can hold a float32 gap near here; far above it, slow progress is still progress. */
const NEAR_ROUNDING = 1e-6;

async function measure(
  plane: TiledPlane,
  penalty: PlanePenalty,
  values?: tf.Tensor2D[],
): Promise<Certificate> {
  const [gap, objective] = await plane.certify(penalty, values);
  return { gap: objective === 0 ? 0 : Math.max(gap / objective, 0), objective, values };
}

async function tryRegionMeans(
  plane: TiledPlane,
  penalty: PlanePenalty,
  rival: Certificate,
): Promise<Certificate> {
  const ripple = (rival.gap * rival.objective) / (plane.pixels * penalty.lambda);
  const rule =
    plane.pixels > SMALL_PLANE && ripple > 0
      ? { ...penalty, largestJump: LARGEST_RIPPLES * ripple }
      : penalty;
  const means = await plane.byTile(async (tile) =>
    plane.flatten(tile, await plane.primal(tile, { ...penalty, sparsity: 0 }), rule),
  );
  await plane.renewMargins(means);
  const certificate = await measure(plane, penalty, means);
  if (certificate.gap <= rival.gap) return certificate;
  plane.scope.release(...means);
  return rival;
}

export async function solveCertified(
  plane: TiledPlane,
  penalty: PlanePenalty,
  { tolerance, spareGap, maxIterations, onProgress }: StoppingRule,
): Promise<PlaneSolution> {
  const isSmall = plane.pixels <= SMALL_PLANE;
  const momentum =
    penalty.isotropic && plane.pixels * edgeLambdas(penalty).length <= MOST_EDGES_WITH_MOMENTUM
      ? new Momentum(plane)
      : undefined;
  const checks: Check[] = [];
  const targetFor = (objective: number): number => tolerance + (spareGap && spareGap / objective);
  for (;;) {
    const last = checks.at(-1);
    const stage = nextStage(
      checks,
      targetFor((last?.objectivePerPixel ?? Infinity) * plane.pixels),
      penalty.volume !== undefined,
    );
    const iterations = Math.min(stage.end, maxIterations);
    const schedule = relaxations(last?.iterations ?? 0, iterations);
    const { preciseSweeps, needsMeans } = planFinish(penalty, last, stage);
    const int16Sweeps = isSmall ? 0 : Math.max(schedule.length - preciseSweeps, 0);
    await plane.sweep(penalty, schedule.slice(0, int16Sweeps), true);
    await (momentum ?? plane).sweep(penalty, schedule.slice(int16Sweeps));

    let best = await measure(plane, penalty);
    if (
      isSmall ||
      (best.gap > targetFor(best.objective) && (needsMeans || iterations >= SWEEPS_BEFORE_MEANS))
    ) {
      best = await tryRegionMeans(plane, penalty, best);
    }
    const { gap, objective, values } = best;
    const target = targetFor(objective);
    const hasRisen = last !== undefined && gap >= last.gap;
    const isDone =
      !(gap > target) || (hasRisen && gap < NEAR_ROUNDING) || iterations === maxIterations;
    if (hasRisen || isDone) momentum?.restart();
    if (isDone)
      return { values: values ?? (await plane.finish(penalty)), iterations, gap, objective };

    plane.scope.release(...(values ?? []));
    checks.push({
      iterations,
      gap,
      objectivePerPixel: objective / plane.pixels,
      hasMeans: Boolean(values),
    });
    await onProgress((target / gap) ** (1 / USUAL_POWER));
  }
}
