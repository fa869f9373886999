// `bar-dct`, band by band, so that its memory does not grow with the image's height.
import type * as tf from '@tensorflow/tfjs-core';
import type { Volume } from '../../../../kernels/tensor/image/common/model.js';
import {
  type PatchNoise,
  scaleNoise,
} from '../../../../kernels/tensor/image/common/patch-noise.js';
import type { NumericArray } from '../../../core/vector.js';
import {
  PASSES,
  SHRINKAGE_OVERLAP,
  shrinkCosines,
} from '../../../solvers/image/cosine-shrinkage.js';
import {
  type PlaneStream,
  RUN,
  shrinkPlanes,
  STILL_RUN,
} from '../../../solvers/image/cosine-volume.js';
import { type Bands, type Extent, planBands, repeatTiles } from '../../../solvers/image/tiling.js';
import { noiseAlongDepth } from '../noise/between-planes.js';
import type { PlaneNoise } from '../noise/index.js';
import type { ImagePlanes } from '../planes.js';
import type { ImageJob, Method } from './method.js';

/** λ over the noise variance. On white noise, 0.6 and 0.9 do within 0.03 dB as well. */
const LAMBDA_RATIO = 0.75;
/**
 * The most that the noise's spectrum is scaled up. A λ far above the noise has no reason to follow
 * its shape, so the rest is spread evenly.
 */
const LARGEST_SCALING = 16;
/** Margins repeat a tenth of the work at this size; larger bands cost as much in fresh memory. */
const BAND_PIXELS = 6e6;

/** The λ of each coefficient, in the shape of the noise and with `lambda` as their mean. */
function spreadLambda(noise: PlaneNoise, lambda: number): PatchNoise {
  const factor = Math.min(lambda / noise.variance || 0, LARGEST_SCALING);
  const rest = Math.max(lambda - factor * noise.variance, 0);
  const { knots, white, grain, spectrum } = scaleNoise(noise, factor);
  return { knots, white: white.map((value) => value + rest), grain, spectrum };
}

/** A volume is cut into planes, and each of those into the same bands. */
function cutBands(extent: Extent, volume?: Volume): Bands {
  const height = volume?.height ?? extent.height;
  const bands = planBands({ ...extent, height }, SHRINKAGE_OVERLAP, BAND_PIXELS);
  return { ...bands, tiles: repeatTiles(bands.tiles, extent.height / height, height) };
}

/** Luma is the brightness of all three opponent planes. */
const guideOf = ({ encoding }: ImagePlanes, colour: number): number =>
  encoding.opponent ? 0 : colour;

async function shrinkImage(
  { image, run, scope }: ImageJob,
  lambdas: PatchNoise[],
  pixels: NumericArray,
): Promise<void> {
  const { tiles } = image.pixels;
  for (const [band, tile] of tiles.entries()) {
    const planes = await image.planes(tile);
    const shrunk: tf.Tensor2D[] = [];
    for (const [index, plane] of planes.entries()) {
      const fraction = (band + index / planes.length) / tiles.length;
      await run.checkpoint({ stage: 'denoising', fraction });
      const guide = planes[guideOf(image, index)];
      shrunk.push(await shrinkCosines(plane, guide, lambdas[index], { run, scope }));
    }
    await image.download(tile, shrunk, pixels);
    scope.release(...planes, ...shrunk);
  }
}

async function shrinkVolume(
  { image, noise, settings, run, scope }: ImageJob,
  volume: Volume & { depth: number },
  lambdas: PatchNoise[],
  pixels: NumericArray,
): Promise<void> {
  const { depth } = volume;
  const { tiles } = image.pixels;
  const variances = noise.map(({ likelyVariance }) => likelyVariance);
  const length = Math.min(settings.frames?.isAllStill ? STILL_RUN : RUN, depth);
  // Noise that was measured between frames is independent from frame to frame.
  const byColour = noise[0].isMeasured
    ? noise.map(() => new Array<number>(length).fill(1))
    : await noiseAlongDepth(image, volume, length, variances, scope);
  const colours = byColour.map((shares, colour) => ({
    lambdas: lambdas[colour],
    guide: guideOf(image, colour),
    shares,
  }));
  const bands = tiles.length / depth;
  for (let band = 0; band < bands; band++) {
    const stream: PlaneStream = {
      depth,
      async read(plane) {
        await run.checkpoint({ stage: 'denoising', fraction: (band + plane / depth) / bands });
        return image.planes(tiles[plane * bands + band]);
      },
      write: (plane, shrunk) => image.download(tiles[plane * bands + band], shrunk, pixels),
    };
    await shrinkPlanes(stream, colours, { run, scope });
  }
}

export const cosineMethod: Method = {
  power: 2,
  takesSparsity: false,
  followsNoise: true,
  usualStack: 'planes',
  hasSlabs: false,
  margin: SHRINKAGE_OVERLAP.margin,
  cut: cutBands,
  choose: ({ noise }) => noise.map(({ variance }) => LAMBDA_RATIO * variance),
  async solve(job, weights, pixels) {
    const { noise, volume } = job;
    const lambdas = weights.lambdas.map((lambda, index) => spreadLambda(noise[index], lambda));
    await (volume ? shrinkVolume(job, volume, lambdas, pixels) : shrinkImage(job, lambdas, pixels));
    return { iterations: PASSES, gap: 0 };
  },
};
