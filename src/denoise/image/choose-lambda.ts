// Chooses each plane's lambda from its noise σ. For total variation it minimises Stein's unbiased
// estimate of the squared error, on a sample of the image:
//
//   SURE(λ) = ‖y − x(y)‖² + 2σ²·div x(y),   div x(y) ≈ bᵀ(x(y + εb) − x(y)) / ε
//
// where b is a random pattern of signs (Ramani, Blu and Unser's Monte Carlo SURE).
import * as tf from '@tensorflow/tfjs-core';
import type { ImageMethod } from '../../../kernels/tensor/image/common/model.js';
import { seededRandom } from '../../core/random.js';
import { type Run, withScope } from '../../core/run.js';
import { relaxations } from '../../solvers/image/relaxation.js';
import { allowsRoughSweeps } from '../../solvers/image/schedule.js';
import { TiledPlane } from '../../solvers/image/tiled-plane.js';
import { planTiles } from '../../solvers/image/tiling.js';
import type { ImagePlanes } from './planes.js';
import { type Sample, sampleImage } from './sample.js';

const PATCH = 48;
const SAMPLE_SIDE = 384;
/** λ/σ climbs from the first by a factor of RUNG, each solve starting from the one before. */
const FIRST_RATIO = 0.2;
const RUNG = 1.5;
const RUNGS = 7;
const SWEEPS_PER_RUNG = 16;
/** ε/σ: small enough to be nearly linear, large enough to stand above the sweeps' own error. */
const NUDGE = 0.1;
/** BAR's λ/σ². Below 1 it keeps specks of noise, and well above it loses faint edges. */
const BAR_RATIO = 1.1;

/** Signs that are symmetric in row and column, so that a transposed image meets the same ones. */
function signPattern({ width, height }: Sample, seed: number | undefined): Float32Array {
  const random = seededRandom(seed);
  const keys = Int32Array.from(
    { length: Math.max(width, height) },
    () => (random.uniform() * 2 ** 32) | 1,
  );
  const signs = new Float32Array(width * height);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      signs[row * width + column] = (Math.imul(keys[row], keys[column]) >> 31) | 1;
    }
  }
  return signs;
}

/** Where the parabola through three equally spaced values is lowest, in steps from the middle one. */
function vertex([before, middle, after]: number[]): number {
  return (before - after) / (2 * (before - 2 * middle + after));
}

function minimiseSure(
  y: Float32Array,
  { width, height }: Sample,
  signs: Float32Array,
  noise: number,
  method: ImageMethod,
  run: Run,
): Promise<number> {
  const tiling = planTiles(height, width);
  const nudge = NUDGE * noise;
  const lambdaAt = (rung: number): number => noise * FIRST_RATIO * RUNG ** rung;

  return withScope(async (scope) => {
    const pair = [y, y.map((value, index) => value + nudge * signs[index])].map((values) => {
      const tiles = tiling.tiles.map(({ firstRow, rows }) =>
        tf.tensor2d(values.subarray(firstRow * width, (firstRow + rows) * width), [rows, width]),
      );
      return new TiledPlane(scope.own(tiles), tiling, scope, run);
    });

    const risks: number[] = [];
    for (let rung = 0; rung < RUNGS; rung++) {
      const penalty = { method, lambda: lambdaAt(rung), sparsity: 0 };
      const schedule = relaxations(rung * SWEEPS_PER_RUNG, (rung + 1) * SWEEPS_PER_RUNG);
      for (const plane of pair) await plane.sweep(penalty, schedule, allowsRoughSweeps(penalty));

      let risk = 0;
      for (const [tile, { firstRow, ownStart, ownEnd }] of tiling.tiles.entries()) {
        const primals = pair.map((plane) => plane.primal(tile, penalty));
        const [x, nudged] = await Promise.all(primals.map((primal) => primal.data()));
        scope.release(...primals);
        const weight = (2 * noise ** 2) / nudge;
        for (
          let index = ownStart * width, at = (firstRow + ownStart) * width;
          index < ownEnd * width;
          index++, at++
        ) {
          risk += (y[at] - x[index]) ** 2 + weight * signs[at] * (nudged[index] - x[index]);
        }
      }
      risks.push(risk);
      if (risk > risks[rung - 1])
        return lambdaAt(rung === 1 ? 0 : rung - 1 + vertex(risks.slice(-3)));
    }
    return lambdaAt(RUNGS - 1);
  });
}

/** One lambda a plane, in the planes' units. */
export async function chooseLambdas(
  image: ImagePlanes,
  noise: number[],
  { method, seed }: { method: ImageMethod; seed?: number },
  run: Run,
): Promise<number[]> {
  if (method === 'bar') return noise.map((deviation) => BAR_RATIO * deviation ** 2);

  const sample = sampleImage(image, PATCH, SAMPLE_SIDE);
  const signs = signPattern(sample, seed);
  const lambdas: number[] = [];
  for (const [plane, y] of sample.planes.entries()) {
    await run.checkpoint({ stage: 'choosing lambda', fraction: plane / noise.length });
    lambdas.push(noise[plane] && (await minimiseSure(y, sample, signs, noise[plane], method, run)));
  }
  return lambdas;
}
