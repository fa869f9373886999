// Sweeps the dual of a total-variation problem until the duality gap of the whole plane is small.
import type * as tf from '@tensorflow/tfjs-core';
import { imageGap } from '../../../kernels/image-gap/index.js';
import type { PlanePenalty } from '../../../kernels/image/model.js';
import { regionMeans } from '../../../kernels/region-means/index.js';
import { relaxations } from './relaxation.js';
import type { PlaneSolution, StoppingRule, TiledPlane } from './tiled-plane.js';

interface Check {
  iterations: number;
  gap: number;
}

interface Certificate {
  gap: number;
  objective: number;
  /** The region means, where they beat the dual's own primal. */
  values?: tf.Tensor2D[];
}

/** Region means cost about 30 sweeps, so they wait until that is a small part of the work. */
const SWEEPS_BEFORE_MEANS = 200;
/** Up to this size they cost too little to matter, and make flat regions exactly flat. */
const SMALL_PLANE = 2 ** 14;
/** Rounding can hold a float32 gap near here; far above it, slow progress is still progress. */
const NEAR_ROUNDING = 1e-6;

async function measure(
  plane: TiledPlane,
  penalty: PlanePenalty,
  values?: tf.Tensor2D[],
): Promise<Certificate> {
  const [gap, objective] = await plane.total(
    (tile) => imageGap({ ...plane.state(tile), candidate: values?.[tile] }, penalty)[0],
  );
  return { gap: objective === 0 ? 0 : Math.max(gap / objective, 0), objective, values };
}

async function tryRegionMeans(
  plane: TiledPlane,
  penalty: PlanePenalty,
  rival: Certificate,
): Promise<Certificate> {
  const means: tf.Tensor2D[] = [];
  for (const [tile, dual] of plane.duals.entries()) {
    const unshrunk = plane.primal(tile, { ...penalty, sparsity: 0 });
    means.push(plane.scope.own(await regionMeans(unshrunk, dual, penalty)));
    plane.scope.release(unshrunk);
  }
  plane.renewMargins(means);
  const certificate = await measure(plane, penalty, means);
  if (certificate.gap <= rival.gap) return certificate;
  plane.scope.release(...means);
  return rival;
}

/** The gap falls as a power of the sweep count, near −2.5 at first: aim just past the tolerance. */
function nextCheck(
  { iterations, gap }: Check,
  before: Check | undefined,
  tolerance: number,
): number {
  const seen = before && Math.log(before.gap / gap) / Math.log(iterations / before.iterations);
  const power = Math.min(Math.max(seen ?? 2.5, 1.7), 4);
  const growth = Math.min(1.03 * (gap / tolerance) ** (1 / power), iterations < 50 ? 5 : 2);
  return Math.ceil(Math.max(iterations * growth, iterations * 1.08 + 2));
}

export async function solveCertified(
  plane: TiledPlane,
  penalty: PlanePenalty,
  { tolerance, maxIterations, onProgress }: StoppingRule,
): Promise<PlaneSolution> {
  const isSmall = plane.planes[0].size <= SMALL_PLANE;
  let before: Check | undefined;
  let planned = Math.ceil(1.6 * Math.max(tolerance, 1e-6) ** -0.25);
  for (;;) {
    const iterations = Math.min(planned, maxIterations);
    await plane.sweep(penalty, relaxations(before?.iterations ?? 0, iterations));

    let best = await measure(plane, penalty);
    if (isSmall || (best.gap > tolerance && iterations >= SWEEPS_BEFORE_MEANS)) {
      best = await tryRegionMeans(plane, penalty, best);
    }
    const { gap, objective, values } = best;
    const hasStalled = gap < NEAR_ROUNDING && before !== undefined && gap >= before.gap;
    if (!(gap > tolerance) || hasStalled || iterations === maxIterations) {
      return { values: values ?? plane.finish(penalty), iterations, gap, objective };
    }

    plane.scope.release(...(values ?? []));
    await onProgress(Math.min((tolerance / gap) ** 0.4, 1));
    planned = nextCheck({ iterations, gap }, before, tolerance);
    before = { iterations, gap };
  }
}
