// Broken adaptive ridge on the cosine coefficients of overlapping patches. With an orthonormal design,
// BAR's limit is a threshold and its step is c·x̃²/(x̃² + λ). So: threshold each patch and average
// them, then take one step from that result and average again. Patches of 8 pixels cannot see larger
// blotches, so the lowest frequencies come from the same method at half the size.
import type * as tf from '@tensorflow/tfjs-core';
import {
  interpolate,
  PATCH,
  type PatchNoise,
  scaleNoise,
} from '../../../kernels/tensor/image/common/patch-noise.js';
import { halvePlane } from '../../../kernels/tensor/image/halve/index.js';
import { patchShrink } from '../../../kernels/tensor/image/patch-shrink/index.js';
import { refinePlane } from '../../../kernels/tensor/image/refine/index.js';
import { type KernelJob, runKernel } from './checkpoints.js';

/**
 * The squared threshold divided by the step's λ. With λ at 0.75 variances, the threshold is 2.6
 * standard deviations.
 */
const THRESHOLD_RATIO = 9;
/** A second size gains 0.5 dB on camera noise, and a third 0.1 dB. */
const SIZES = 3;

export const PASSES = 2;
/**
 * How far a pixel's result reaches, and the rows at which the patches of every size line up. Two
 * passes reach 14 pixels and enlarging 2 more, at a quarter of the size. `padding` is the most
 * that mirroring adds to a side.
 */
export const SHRINKAGE_OVERLAP = { margin: 72, alignment: 2 ** SIZES, padding: 3 * PATCH };

const FREQUENCIES = Array.from({ length: PATCH }, (_, frequency) => frequency);

/** The noise in the means of 2 × 2 blocks, where each frequency is half of what it was. */
function halveNoise(noise: PatchNoise): PatchNoise {
  const rows = FREQUENCIES.map((row) => noise.spectrum.slice(PATCH * row, PATCH * (row + 1)));
  const spectrum = FREQUENCIES.flatMap((down) =>
    FREQUENCIES.map((across) => {
      const column = rows.map((row) => interpolate(FREQUENCIES, row, across / 2));
      return interpolate(FREQUENCIES, column, down / 2);
    }),
  );
  return scaleNoise({ ...noise, spectrum }, 1 / 4);
}

/** `lambdas` holds the step's λ for each coefficient, by the brightness of `guide`. The scope owns the result. */
export async function shrinkCosines(
  plane: tf.Tensor2D,
  guide: tf.Tensor2D,
  lambdas: PatchNoise,
  job: KernelJob,
  sizes = SIZES,
): Promise<tf.Tensor2D> {
  const { run, scope } = job;
  const halve = async (values: tf.Tensor2D): Promise<tf.Tensor2D> =>
    (await runKernel(job, () => halvePlane({ plane: values }, {})))[0];
  const thresholds = scaleNoise(lambdas, THRESHOLD_RATIO);
  const [pilot] = await runKernel(job, () => patchShrink({ plane, guide }, thresholds));
  await run.checkpoint();
  const [fine] = await runKernel(job, () => patchShrink({ plane, guide, pilot }, lambdas));
  scope.release(pilot);
  if (sizes === 1) return fine;

  await run.checkpoint();
  const half = await halve(plane);
  const halfGuide = guide === plane ? half : await halve(guide);
  const coarse = await shrinkCosines(half, halfGuide, halveNoise(lambdas), job, sizes - 1);
  const halved = await halve(fine);
  const [refined] = await runKernel(job, () => refinePlane({ plane: fine, halved, coarse }, {}));
  scope.release(fine, half, halfGuide, coarse, halved);
  return refined;
}
