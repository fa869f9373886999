// Chooses each plane's lambda for total variation by minimising Stein's unbiased estimate of the
// squared error, on a sample of the image. For noise of covariance Σ,
//
//   SURE(λ) = ‖y − x(y)‖² + 2·tr(Σ ∂x/∂y),   tr(Σ ∂x/∂y) ≈ nᵀ(x(y + εn) − x(y)) / ε
//
// where the probe n is random with that covariance (after Ramani, Blu and Unser's Monte Carlo SURE).
// That holds for normal noise. Still frames whose noise is not white, and so seldom normal, are cross-validated.
import type * as tf from '@tensorflow/tfjs-core';
import { FLOAT_SAMPLES } from '../../../../kernels/runtime/transfer.js';
import type { PlanePenalty, Volume } from '../../../../kernels/tensor/image/common/model.js';
import { gatherSamples } from '../../../../kernels/tensor/image/gather-samples/index.js';
import { type KernelJob, runKernel } from '../../../solvers/image/checkpoints.js';
import { relaxations } from '../../../solvers/image/relaxation.js';
import { allowsInt16Sweeps } from '../../../solvers/image/schedule.js';
import { TiledPlane } from '../../../solvers/image/tiled-plane.js';
import { type Bands, planTiles } from '../../../solvers/image/tiling.js';
import type { StillFrames } from '../noise/frames.js';
import { Probe } from '../noise/probe.js';
import { maskTiles } from '../planes.js';
import { indicesFrom, sampleImage, sampleVolume } from '../sample.js';
import type { ImageJob } from './method.js';

/**
 * λ/σ starts here and rises by a factor of `RUNG` at each step, with each solve warm-started from
 * the last.
 */
const FIRST_RATIO = 0.2;
/**
 * In a low-count image the search starts at this share of one count. Below it, isolated counts
 * survive (one until a quarter, a pair until a half), and SURE, which assumes normal noise, takes
 * them for signal.
 */
const SPIKE_RATIO = 0.5;
const RUNG = 1.5;
const RUNGS = 9;
const SWEEPS_PER_RUNG = 24;
/** ε: small enough to be nearly linear, large enough to stand above the sweeps' own error. */
const NUDGE = 0.1;
/**
 * The fewest frames for cross-validation. Half of this many form a volume whose best lambda is near
 * that of the whole.
 */
const FEWEST_FRAMES = 6;

/**
 * `grain` scales the correlated noise, since total variation does best with less of it than
 * `bar-dct`. The search stops once a step lowers the risk by less than `slightGain` noise
 * variances, since strong lambdas are slow to solve. All four were chosen on the tuning half of the
 * sets in docs/accuracy/images.md.
 */
const LUMA = { grain: 0.72, slightGain: 0.003 };
const CHROMA = { grain: 0.45, slightGain: 0.006 };

type Pair = [plain: TiledPlane, nudged: TiledPlane];

async function riskOf([plain, nudged]: Pair, penalty: PlanePenalty): Promise<number> {
  const x = await plain.byTile((tile) => plain.primal(tile, penalty));
  const xNudged = await nudged.byTile((tile) => nudged.primal(tile, penalty));
  const rowSums: tf.Tensor[][] = [];
  for (const [from, to] of [
    [plain.planes, x],
    [nudged.planes, xNudged],
    [plain.planes, xNudged],
    [nudged.planes, x],
  ])
    rowSums.push(await plain.byTile((tile) => plain.distances(from[tile], to[tile])));
  const totals = await Promise.all(rowSums.map((sums) => plain.total(sums)));
  const [residual, nudgedResidual, across, back] = totals.flat();
  plain.scope.release(...x, ...xNudged);
  // These four make 2ε·nᵀ(x(y + εn) − x(y)), with nothing but row sums read back.
  return residual + (across + back - residual - nudgedResidual) / NUDGE ** 2;
}

/**
 * Raises λ step by step until the risk stops falling. `measure` gives the risk of the planes'
 * current solution, and `slightGain` is the fall that is not worth another step.
 */
async function climb(
  planes: TiledPlane[],
  measure: (penalty: PlanePenalty) => Promise<number>,
  first: number,
  form: Pick<PlanePenalty, 'isotropic' | 'volume'>,
  slightGain: number,
): Promise<number> {
  const lambdaAt = (rung: number): number => first * RUNG ** rung;
  let [risk, gain] = [Infinity, Infinity];
  for (let rung = 0; rung < RUNGS; rung++) {
    const penalty = { ...form, lambda: lambdaAt(rung), sparsity: 0 };
    const schedule = relaxations(rung * SWEEPS_PER_RUNG, (rung + 1) * SWEEPS_PER_RUNG);
    for (const plane of planes) await plane.sweep(penalty, schedule, allowsInt16Sweeps(penalty));

    const [lastRisk, lastGain] = [risk, gain];
    risk = await measure(penalty);
    gain = lastRisk - risk;
    if (gain > slightGain) continue;
    // A gain is the slope halfway between two steps. Interpolate to where that slope fell to
    // `slightGain`.
    return lambdaAt(rung === 1 ? 0 : rung - 1.5 + (lastGain - slightGain) / (lastGain - gain));
  }
  return lambdaAt(RUNGS - 1);
}

/** The tiles of a plane whose rows are those of `samples`, or else these `rows` of it. */
async function cutIntoTiles(
  samples: tf.Tensor2D,
  { width, tiles }: Bands,
  job: KernelJob,
  rows?: Int32Array,
): Promise<tf.Tensor2D[]> {
  if (tiles.length === 1 && !rows) return [samples];
  const parts: tf.Tensor2D[] = [];
  for (const { firstRow, rows: count } of tiles) {
    const window = {
      type: FLOAT_SAMPLES,
      width,
      rows: rows?.slice(firstRow, firstRow + count) ?? indicesFrom([firstRow], count),
      columns: indicesFrom([0], width),
    };
    const [part] = await runKernel(job, () => gatherSamples({ samples }, window));
    parts.push(part as tf.Tensor2D);
  }
  return parts;
}

/** Denoises every second frame of a grey stack, and measures the error against the others. */
async function validateOnFrames(
  job: ImageJob,
  { depth, height: frameHeight }: StillFrames,
  isotropic: boolean,
): Promise<number> {
  const { image, noise, run, scope } = job;
  const weights = job.volume?.weights ?? [1, 1, 0];
  const sample = await sampleVolume(image, { depth, height: frameHeight, weights });
  const { planes, width, kept } = sample;
  const { height } = sample.volume as Volume;
  const pairs = Array.from({ length: (sample.height / height) >> 1 }, (_, at) => 2 * at * height);
  const even = indicesFrom(pairs, height);
  const inBoth =
    kept &&
    new Uint8Array(even.length * width).map((_, at) => {
      const pixel = even[Math.floor(at / width)] * width + (at % width);
      return kept[pixel] & kept[pixel + height * width];
    });
  const volume = job.volume && sample.volume;
  const tiling = planTiles({ height: even.length, width }, volume);
  const masks = await maskTiles(inBoth, tiling, job);
  const tilesOf = (rows: Int32Array): Promise<tf.Tensor2D[]> =>
    cutIntoTiles(planes[0], tiling, job, rows);
  const plane = new TiledPlane(await tilesOf(even), masks, tiling, scope, run);
  const others = await tilesOf(even.map((row) => row + height));
  const errorOf = async (penalty: PlanePenalty): Promise<number> => {
    const x = await plane.byTile((tile) => plane.primal(tile, penalty));
    const rowSums = await plane.byTile((tile) => plane.distances(others[tile], x[tile]));
    scope.release(...x);
    return (await plane.total(rowSums))[0];
  };
  const [{ variance }] = noise;
  const slightGain = LUMA.slightGain * variance * (inBoth?.filter(Boolean).length ?? plane.pixels);
  const first = FIRST_RATIO * Math.sqrt(variance);
  const lambda = await climb([plane], errorOf, first, { isotropic, volume }, slightGain);
  scope.release(sample.samples, ...planes, ...masks, ...plane.planes, ...plane.duals, ...others);
  return lambda;
}

export async function minimiseRisk(job: ImageJob, isotropic: boolean): Promise<number[]> {
  const { image, noise, settings, volume: whole, run, scope } = job;
  const { frames } = settings;
  if (frames?.isAllStill && frames.depth >= FEWEST_FRAMES && noise[0].isMeasured)
    return [await validateOnFrames(job, frames, isotropic)];
  const sample = await (whole ? sampleVolume(image, whole) : sampleImage(image));
  const { planes, kept, height, width, volume } = sample;
  const tiling = planTiles({ height, width }, volume);
  const masks = await maskTiles(kept, tiling, job);
  const probe = new Probe(Math.max(height, width), settings.seed);
  const pixels = kept ? kept.filter(Boolean).length : height * width;

  const ofCounts = (SPIKE_RATIO * (settings.quantum ?? 0)) / image.encoding.scale;
  const lambdas: number[] = [];
  for (const [index, y] of planes.entries()) {
    await run.checkpoint({ stage: 'choosing lambda', fraction: index / planes.length });
    const { variance, isMeasured, spectrum } = noise[index];
    if (variance === 0) {
      lambdas.push(0);
      continue;
    }
    const { opponent } = image.encoding;
    const { grain, slightGain } = opponent && index > 0 ? CHROMA : LUMA;
    const share = isMeasured ? 1 : grain;
    const assumed = { ...noise[index], spectrum: spectrum.map((value) => share * value) };
    const [nudged] = await runKernel(job, () =>
      probe.addTo(y, opponent ? planes[0] : y, assumed, NUDGE),
    );
    const tiled = async (values: tf.Tensor2D): Promise<TiledPlane> =>
      new TiledPlane(await cutIntoTiles(values, tiling, job), masks, tiling, scope, run);
    const pair: Pair = [await tiled(y), await tiled(nudged)];
    lambdas.push(
      await climb(
        pair,
        (penalty) => riskOf(pair, penalty),
        Math.max(FIRST_RATIO * Math.sqrt(variance), ofCounts),
        { isotropic, volume },
        slightGain * variance * pixels,
      ),
    );
    for (const plane of pair)
      scope.release(...plane.planes.filter((tile) => tile !== y), ...plane.duals);
    scope.release(nudged);
  }
  scope.release(sample.samples, ...planes, ...masks);
  return lambdas;
}
