// Neighbouring planes share some of their noise where a volume has been resampled, or a sensor has a
// fixed pattern. Averaging them then removes less of it.
import type { Volume } from '../../../../kernels/tensor/image/common/model.js';
import { cosinesOf } from '../../../../kernels/tensor/image/common/patch-noise.js';
import type { Scope } from '../../../core/run.js';
import { mean, NORMAL_MEDIAN, quantile, spreadIndices } from '../../../core/statistics.js';
import type { ImagePlanes } from '../planes.js';
import { sampleVolume } from '../sample.js';
import { diagonalSteps } from './patterns.js';

/** This many blocks give a variance to about 3%. */
const SAMPLED_BLOCKS = 6000;

/**
 * For each colour, the noise variance in each cosine along `run` planes, relative to that of
 * independent planes. The first cosine (the planes' mean) gets what the others leave of the total,
 * since measuring it would count static detail as noise.
 */
export async function noiseAlongDepth(
  image: ImagePlanes,
  volume: Volume & { depth: number },
  run: number,
  variances: number[],
  scope: Scope,
): Promise<number[][]> {
  const sample = await sampleVolume(image, volume);
  const { planes, kept, width } = sample;
  const colours = await Promise.all(planes.map((plane) => plane.data<'float32'>()));
  scope.release(sample.samples, ...planes);

  const stride = width * (sample.volume as Volume).height;
  const steps = diagonalSteps(width);
  const offsets = Array.from({ length: run }, (_, plane) => plane * stride);
  const corners = spreadIndices(SAMPLED_BLOCKS, colours[0].length - (run - 1) * stride).filter(
    (pixel) =>
      (pixel + 1) % width > 0 &&
      (pixel % stride) + width < stride &&
      offsets.every((offset) => steps.every((step) => kept?.[pixel + offset + step] !== 0)),
  );
  return colours.map((values, colour) => {
    const detailAt = (pixel: number): number =>
      steps.reduce((sum, step) => values[pixel + step] - sum, 0) / Math.sqrt(steps.length);
    // A background that has been set to one value says nothing of the noise.
    const details = corners
      .map((pixel) => offsets.map((offset) => detailAt(pixel + offset)))
      .filter((blocks) => blocks.some((detail) => detail !== 0));
    if (details.length === 0) return offsets.map(() => 1);
    const byFrequency = cosinesOf(run).map((cosine) => {
      const sizes = details.map((blocks) =>
        Math.abs(blocks.reduce((sum, detail, plane) => sum + detail * cosine[plane], 0)),
      );
      return (quantile(sizes, 0.5) / NORMAL_MEDIAN) ** 2;
    });
    const whole = Math.min(mean(byFrequency), variances[colour]);
    const shares = byFrequency.slice(1).map((own) => (own < whole ? own / whole : 1));
    return [run - (run - 1) * mean(shares), ...shares];
  });
}
