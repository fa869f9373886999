// `bar-dct`, band by band, so that its memory does not grow with the image's height.
import type * as tf from '@tensorflow/tfjs-core';
import {
  type PatchNoise,
  scaleNoise,
} from '../../../../kernels/tensor/image/common/patch-noise.js';
import {
  PASSES,
  SHRINKAGE_OVERLAP,
  shrinkCosines,
} from '../../../solvers/image/cosine-shrinkage.js';
import { planBands } from '../../../solvers/image/tiling.js';
import type { PlaneNoise } from '../noise/index.js';
import type { Method } from './method.js';

/** λ over the noise variance. On white noise, 0.6 and 0.9 do within 0.03 dB as well. */
const LAMBDA_RATIO = 0.75;
/** Far above the noise that was found, its shape says nothing, so the rest of λ is spread evenly. */
const LARGEST_STRETCH = 16;
/** Margins repeat a tenth of the work at this size; larger bands cost as much in fresh memory. */
const BAND_PIXELS = 6e6;

/** The λ of each coefficient, in the shape of the noise and with `lambda` as their mean. */
function spreadLambda(noise: PlaneNoise, lambda: number): PatchNoise {
  const factor = Math.min(lambda / noise.variance || 0, LARGEST_STRETCH);
  const rest = Math.max(lambda - factor * noise.variance, 0);
  const { knots, white, grain, spectrum } = scaleNoise(noise, factor);
  return { knots, white: white.map((value) => value + rest), grain, spectrum };
}

export const cosineMethod: Method = {
  power: 2,
  takesSparsity: false,
  followsNoise: true,
  usualStack: 'planes',
  margin: SHRINKAGE_OVERLAP.margin,
  cut: (extent) => planBands(extent, SHRINKAGE_OVERLAP, BAND_PIXELS),
  choose: ({ noise }) => noise.map(({ variance }) => LAMBDA_RATIO * variance),
  async solve({ image, noise, run, scope }, { lambdas }, pixels) {
    const { tiles } = image.pixels;
    for (const [band, tile] of tiles.entries()) {
      const planes = await image.planes(tile);
      const shrunk: tf.Tensor2D[] = [];
      for (const [index, plane] of planes.entries()) {
        await run.checkpoint({
          stage: 'denoising',
          fraction: (band + index / planes.length) / tiles.length,
        });
        const guide = image.encoding.opponent ? planes[0] : plane;
        shrunk.push(
          await shrinkCosines(plane, guide, spreadLambda(noise[index], lambdas[index]), {
            run,
            scope,
          }),
        );
      }
      await image.download(tile, shrunk, pixels);
      scope.release(...planes, ...shrunk);
    }
    return { iterations: PASSES, gap: 0 };
  },
};
