// How much denoising changed an image, and where.
import { extractChannels } from '../denoise/image/bands.js';
import { alphaChannel, colourCount, storedNodata } from '../denoise/image/check-image.js';
import type { Bounds } from '../denoise/image/mask.js';
import type { Image } from '../denoise/image/types.js';

export interface Comparison {
  before: Image;
  after: Image;
  /** 0 for each pixel that was left out. */
  mask?: Uint8Array;
}

/** One band, as a grey image. */
export function bandOf(image: Image, band: number): Image {
  const data = extractChannels(image, band, 1);
  return { ...image, data, channels: 1, bands: false, alphaBand: undefined };
}

/**
 * Sums the squared change over the samples that were denoised: not alpha, nor any that is masked,
 * transparent, NaN or nodata.
 */
function squaredChange(
  { before, after, mask }: Comparison,
  { left, top, width, height }: Bounds,
): { sum: number; count: number } {
  const [{ data: from, channels }, { data: to }] = [before, after];
  const [alpha, nodata] = [alphaChannel(before) ?? -1, storedNodata(before)];
  const fewest = before.bands ? 1 : colourCount(before);
  let [sum, count] = [0, 0];
  for (let row = top; row < top + height; row++) {
    const start = row * before.width + left;
    for (let pixel = start; pixel < start + width; pixel++) {
      const at = pixel * channels;
      if (mask?.[pixel] === 0 || (alpha >= 0 && from[at + alpha] === 0)) continue;
      let [squares, samples] = [0, 0];
      for (let channel = 0; channel < channels; channel++) {
        if (channel === alpha) continue;
        const value = from[at + channel];
        if (value === nodata || Number.isNaN(value)) continue;
        squares += (value - to[at + channel]) ** 2;
        samples++;
      }
      // One missing colour excludes its whole pixel, but bands are excluded one by one.
      if (samples < fewest) continue;
      sum += squares;
      count += samples;
    }
  }
  return { sum, count };
}

/** The root mean square of before minus after. NaN if everything was left out. */
export function measureChange(comparison: Comparison): number {
  const { width, height, depth = 1 } = comparison.before;
  const { sum, count } = squaredChange(comparison, {
    left: 0,
    top: 0,
    width,
    height: height * depth,
  });
  return Math.sqrt(sum / count);
}

/** The index of the first maximum. NaN never wins over a number. */
export function indexOfGreatest(values: readonly number[]): number {
  const first = Math.max(
    values.findIndex((value) => !Number.isNaN(value)),
    0,
  );
  return values.reduce((best, value, index) => (value > values[best] ? index : best), first);
}

/** Covers a plane with squares of that side. */
export function squaresOf({ width: across, height: down }: Image, side: number): Bounds[] {
  const [width, height] = [Math.min(side, across), Math.min(side, down)];
  const starts = (length: number, step: number): number[] =>
    Array.from({ length: Math.ceil(length / step) }, (_, at) => Math.min(at * step, length - step));
  return starts(down, height).flatMap((top) =>
    starts(across, width).map((left) => ({ left, top, width, height })),
  );
}

/** The square of `squaresOf` that changed most. */
export function mostChangedRegion(plane: Comparison, side: number): Bounds {
  const regions = squaresOf(plane.before, side);
  return regions[indexOfGreatest(regions.map((region) => squaredChange(plane, region).sum))];
}
