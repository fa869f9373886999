// Between a block of an image's pixels and its inverse problem.
import type * as tf from '@tensorflow/tfjs-core';
import { download } from '../../../../kernels/runtime/transfer.js';
import type { Sides } from '../../../../kernels/tensor/image/common/grid.js';
import type { NumericArray } from '../../../core/vector.js';
import type { KernelJob } from '../../../solvers/image/checkpoints.js';
import { FourierGrid } from '../../../solvers/image/inverse/fourier-grid.js';
import { convolution, masked } from '../../../solvers/image/inverse/operators.js';
import type { InverseProblem } from '../../../solvers/image/inverse/problem.js';
import { colourCount, isFloat } from '../check-image.js';
import type { ImageJob } from '../methods/method.js';
import { limitsOfPixels } from '../pixel-arrays.js';
import { type Block, eachRow } from './layout.js';
import type { BlurKernel } from './psf.js';

/** How an image was made, in the units of its pixels. The solver sees (value − offset) / unit. */
export interface Imaging {
  kernel: BlurKernel;
  offset: number;
  unit: number;
  /** For counts: their mean, above the offset. */
  countLevel?: number;
  saturation: number;
  nonNegative: boolean;
  /** With a noise for each pixel: the noise at which a pixel has a weight of 1. */
  typicalNoise?: number;
}

export function sidesOf({ image: { image }, volume }: ImageJob): Sides {
  return [volume?.depth ?? 1, volume?.height ?? image.height, image.width];
}

export function wrapKernel({ sides, values, centre }: BlurKernel, grid: FourierGrid): tf.Tensor2D {
  const [planes, rows, columns] = grid.sides.map((side, axis) =>
    Array.from({ length: sides[axis] }, (_, at) => (((at - centre[axis]) % side) + side) % side),
  );
  return grid.make((wrapped) => {
    let at = 0;
    for (const plane of planes)
      for (const row of rows)
        for (const column of columns)
          wrapped[(plane * grid.sides[1] + row) * grid.sides[2] + column] += values[at++];
  });
}

/**
 * Outside the observed part, `observed` repeats the nearest pixel, so that it can serve as a
 * starting point.
 */
export async function poseBlock(
  job: ImageJob,
  block: Block,
  imaging: Imaging,
  own: KernelJob,
): Promise<InverseProblem> {
  const { image, kept } = job.image;
  const { data, channels } = image;
  const { noiseMap, opponent } = job.settings;
  const { offset, unit, countLevel, typicalNoise = 1 } = imaging;
  const grid = new FourierGrid(block.map(({ side }) => side) as unknown as Sides, own);
  const columns = block[2].pixels;
  const gather = (part: 'all' | 'seen', valueAt: (pixel: number) => number): tf.Tensor2D =>
    grid.make((values) =>
      eachRow(block, sidesOf(job), part, (place, pixel, start, end) => {
        for (let at = start; at < end; at++) values[place + at] = valueAt(pixel + columns[at]);
      }),
    );
  const least = countLevel === undefined ? -Infinity : 0;
  const kernel = wrapKernel(imaging.kernel, grid);
  const blur = await convolution(grid, kernel);
  own.scope.release(kernel);
  const [right, below, behind] = job.volume?.weights ?? [1, 1, 0];
  return {
    operator: masked(
      blur,
      gather('seen', (pixel) => (kept ? kept[pixel] : 1)),
    ),
    observed: Array.from({ length: colourCount(image) }, (_, colour) =>
      gather('all', (pixel) => Math.max((data[pixel * channels + colour] - offset) / unit, least)),
    ),
    weights:
      noiseMap &&
      gather('seen', (pixel) => (noiseMap[pixel] > 0 ? (typicalNoise / noiseMap[pixel]) ** 2 : 0)),
    poissonLevel: countLevel && countLevel / unit,
    ceiling: imaging.saturation < Infinity ? (imaging.saturation - offset) / unit : undefined,
    lowest: imaging.nonNegative ? -offset / unit : undefined,
    opponent,
    extent: block.map(({ extent }) => extent) as unknown as Sides,
    axisWeights: [behind, below, right],
  };
}

/**
 * Writes the part of x that the block owns into `pixels`. Returns the total that was clipped to fit
 * their type.
 */
export async function storeBlock(
  job: ImageJob,
  block: Block,
  imaging: Imaging,
  x: tf.Tensor2D[],
  pixels: NumericArray,
): Promise<number> {
  const { image } = job.image;
  const { offset, unit } = imaging;
  const { channels } = image;
  const [bottom, top] = limitsOfPixels(pixels);
  const least = imaging.nonNegative ? 0 : bottom;
  const isRounded = !isFloat(image);
  const columns = block[2].pixels;
  let lost = 0;
  for (const [colour, plane] of x.entries()) {
    await download(plane, (values) =>
      eachRow(block, sidesOf(job), 'own', (place, pixel, start, end) => {
        for (let at = start; at < end; at++) {
          const whole = Math.max(values[place + at] * unit + offset, least);
          const value = Math.min(whole, top);
          if (whole > top) lost += whole - top;
          pixels[(pixel + columns[at]) * channels + colour] = isRounded ? Math.round(value) : value;
        }
      }),
    );
  }
  return lost;
}
