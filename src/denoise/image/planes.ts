// Between an image and the float32 planes, of magnitude at most 1, that the solvers work on.
import type * as tf from '@tensorflow/tfjs-core';
import { sampleTypeOf } from '../../../kernels/runtime/transfer.js';
import type { PlaneEncoding } from '../../../kernels/tensor/image/common/samples.js';
import { quantile, spreadIndices } from '../../core/statistics.js';
import type { NumericArray } from '../../core/vector.js';
import type { KernelJob } from '../../solvers/image/checkpoints.js';
import type { Bands, Tile } from '../../solvers/image/tiling.js';
import { colourCount, isFloat, nonFinitePixel } from './check-image.js';
import { DevicePixels } from './device-pixels.js';
import { replaceImpulses } from './impulses.js';
import { type Bounds, boundsOf, copyLeftOut, fillLeftOut, keptPixels } from './mask.js';
import { isModerate, narrowingFor, rangeOnHost } from './narrowing.js';
import { copyPixels } from './pixel-arrays.js';
import type { ImageSettings } from './settings.js';
import { exchangeAxes, planesOf, tallImage } from './stack.js';
import type { Image } from './types.js';
import type { Uploads } from './uploads.js';

/** The median of a spread of pixels, which an outlier cannot drag away from the rest. */
function typicalValue({ data, channels }: Image): number {
  const picks = spreadIndices(63, data.length / channels).map((pixel) => data[pixel * channels]);
  return quantile(picks, 0.5);
}

interface CleanedPixels {
  image: Image;
  kept?: Uint8Array;
  /** The range of the pixels, if it is already known. */
  range?: [number, number];
}

/**
 * The range of the pixels, or undefined if the host must inspect them: some are left out, or the
 * device may not hold their values.
 */
async function rangeOnDevice(
  pixels: DevicePixels,
  nodata?: number,
): Promise<[number, number] | undefined> {
  if (!sampleTypeOf(pixels.image.data)) return undefined;
  const range = await pixels.range(nodata);
  // A GPU may take the smallest floats for 0.
  return range && (!isFloat(pixels.image) || isModerate(range)) ? range : undefined;
}

/**
 * The stack as one tall plane, or a copy with impulses replaced and the pixels that are left out filled in.
 * Undefined where every pixel is left out.
 */
function cleanPixels(stack: Image, settings: ImageSettings): CleanedPixels | undefined {
  const input = tallImage(stack);
  const range = isFloat(input) ? rangeOnHost(input) : undefined;
  const isFinite = range?.every(Number.isFinite) ?? true;
  const kept = keptPixels(input, settings.mask, !isFinite);
  if (!kept && !isFinite) throw nonFinitePixel(stack, { allowNaN: true });
  if (!kept && !settings.impulses) return { image: input, range };
  if (kept && !kept.includes(1)) return undefined;

  const image = { ...input, data: copyPixels(input.data) };
  if (kept) {
    copyLeftOut(image, kept);
    const infinite = isFinite
      ? undefined
      : nonFinitePixel({ ...stack, data: image.data }, { allowNaN: true });
    if (infinite) throw infinite;
    fillLeftOut(image, kept);
  }
  if (settings.impulses) {
    const ends = rangeOnHost(image);
    for (const plane of planesOf({ ...stack, data: image.data }, 1, kept))
      replaceImpulses(plane.image, ends, plane.mask);
  }
  // At 0, a pixel adds nothing to the sparsity penalty.
  if (kept && settings.sparsity > 0) copyLeftOut(image, kept);
  return { image, kept };
}

export class ImagePlanes {
  /** As `cleanPixels` gives it. */
  readonly image: Image;
  readonly encoding: PlaneEncoding;
  readonly bounds: Bounds;

  private constructor(
    readonly pixels: DevicePixels,
    /** 0 for each pixel that is left out, if any are. */
    readonly kept: Uint8Array | undefined,
    readonly range: [number, number],
    { opponent, sparsity, offset: shared }: ImageSettings,
    private readonly job: KernelJob,
  ) {
    const { image, tiles } = pixels;
    // Centring keeps float32's precision for the detail, but is wrong where zero is special.
    const offset = shared ?? (sparsity === 0 ? typicalValue(image) : 0);
    const reach = Math.max(...range.map((value) => Math.abs(value - offset))) || 1;
    // Rotating three values of magnitude 1 can give √3.
    const scale = opponent && colourCount(image) > 1 ? Math.sqrt(3) * reach : reach;
    this.image = image;
    this.encoding = { offset, scale, opponent };
    this.bounds = boundsOf(image, kept);
    if (sampleTypeOf(image.data) && isModerate([-reach, reach])) return;
    pixels.drop();
    this.pixels = new DevicePixels(image, tiles, job, { narrowing: narrowingFor(offset, reach) });
  }

  /**
   * `tiles` cut the stack as one tall plane, and `uploads` may hold some of them already.
   * Undefined where every pixel is left out.
   */
  static async of(
    stack: Image,
    settings: ImageSettings,
    tiles: Tile[],
    job: KernelJob,
    uploads?: Uploads,
  ): Promise<ImagePlanes | undefined> {
    // Most images have no pixels to fill in, which the device can tell without a pass on the host.
    if (!settings.mask && !settings.impulses) {
      const pixels = new DevicePixels(tallImage(stack), tiles, job, { uploads });
      const range = await rangeOnDevice(pixels, stack.nodata);
      if (range) return new ImagePlanes(pixels, undefined, range, settings, job);
      pixels.drop();
    }
    const cleaned = cleanPixels(stack, settings);
    if (!cleaned) return undefined;
    const pixels = new DevicePixels(cleaned.image, tiles, job);
    const range = cleaned.range ?? (await rangeOnDevice(pixels)) ?? rangeOnHost(cleaned.image);
    return new ImagePlanes(pixels, cleaned.kept, range, settings, job);
  }

  /** The same volume, in the same encoding, with its planes and rows exchanged. */
  onItsSide(depth: number, settings: ImageSettings, tiles: Tile[]): ImagePlanes {
    const { image, kept, range, encoding, job } = this;
    const height = image.height / depth;
    this.pixels.drop();
    return new ImagePlanes(
      new DevicePixels({ ...image, data: exchangeAxes(image.data, depth, height) }, tiles, job),
      kept && exchangeAxes(kept, depth, height),
      range,
      { ...settings, offset: encoding.offset },
      job,
    );
  }

  /** One tile of each plane. */
  planes(tile: Tile): Promise<tf.Tensor2D[]> {
    return this.pixels.planes(tile, this.encoding);
  }

  /** Writes one tile of each plane into pixels of the image's element type, with its alpha. */
  download(tile: Tile, planes: tf.Tensor2D[], pixels: NumericArray): Promise<void> {
    return this.pixels.download(tile, planes, this.encoding, pixels);
  }
}

/** A mask's tiles as planes of 1 and 0, or none without a mask. */
export async function maskTiles(
  kept: Uint8Array | undefined,
  { width, tiles }: Bands,
  job: KernelJob,
): Promise<tf.Tensor2D[]> {
  if (!kept) return [];
  const mask = new DevicePixels(
    { data: kept, width, height: kept.length / width, channels: 1 },
    tiles,
    job,
  );
  const planes: tf.Tensor2D[] = [];
  for (const tile of tiles)
    planes.push(...(await mask.planes(tile, { offset: 0, scale: 1, opponent: false })));
  return planes;
}
