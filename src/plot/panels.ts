// A plane before and after, and the difference, each as an 8-bit picture.
import { quantile } from '../core/statistics.js';
import { arrayTypeName } from '../core/vector.js';
import { colourCount, storedNodata } from '../denoise/image/check-image.js';
import type { Bounds } from '../denoise/image/mask.js';
import type { Image } from '../denoise/image/types.js';

export type Panel = Image<Uint8ClampedArray>;

export interface Panels {
  before: Panel;
  after: Panel;
  /** Before minus after, with 0 as mid grey. */
  residual: Panel;
  /** The difference that shows as white. Its negative shows as black. */
  residualLimit: number;
}

/** The part of a plane to draw, in which each `shrink`² pixels are averaged. */
export interface View extends Bounds {
  shrink: number;
}

/** The values that show as black and white; for alpha, as clear and opaque. */
type Range = [low: number, high: number];

export const WHITE = 255;
const MID_GREY = 128;
const SAMPLED_PIXELS = 20_000;
/** The share of samples allowed off each end of the range, so that a hot pixel cannot set it. */
const CLIPPED_SHARE = 0.005;

/** 8-bit images show as they are. Others have no fixed white, so they are stretched to fit. */
function channelRanges(image: Image): Range[] {
  const { data, channels } = image;
  if (arrayTypeName(data).startsWith('Uint8')) return Array(channels).fill([0, WHITE]);
  const colours = colourCount(image);
  const pixels = image.width * image.height;
  const count = Math.min(pixels, SAMPLED_PIXELS);
  const samples = new Float64Array(count * colours);
  let opaque = 0;
  for (let sample = 0; sample < count; sample++) {
    const at = Math.floor((sample * pixels) / count) * channels;
    samples.set(data.subarray(at, at + colours), sample * colours);
    opaque = Math.max(opaque, data[at + channels - 1]);
  }
  const sorted = samples
    .filter((value) => Number.isFinite(value) && value !== storedNodata(image))
    .sort();
  const clipped = Math.floor(CLIPPED_SHARE * sorted.length);
  // A sparse picture, such as a field of stars, lies wholly in the clipped ends.
  const skip = sorted[clipped] < sorted[sorted.length - 1 - clipped] ? clipped : 0;
  const [low, high] = [sorted[skip], sorted[sorted.length - 1 - skip]];
  const range: Range = low < high ? [low, high] : [low - 1, high + 1];
  return Array.from({ length: channels }, (_, at) => (at < colours ? range : [0, opaque]));
}

/** Gives the mean of one channel over a block of the view, without NaN and nodata unless that is all there is. */
function blockMeans(
  image: Image,
  view: View,
): (column: number, row: number, channel: number) => number {
  const { data, width, channels } = image;
  const nodata = storedNodata(image);
  return (column, row, channel) => {
    const [left, top] = [column * view.shrink, row * view.shrink];
    const right = Math.min(left + view.shrink, view.width);
    const bottom = Math.min(top + view.shrink, view.height);
    let [sum, count, value] = [0, 0, NaN];
    for (let y = top; y < bottom; y++) {
      const rowStart = (view.top + y) * width + view.left;
      for (let x = left; x < right; x++) {
        value = data[(rowStart + x) * channels + channel];
        if (value === nodata || Number.isNaN(value)) continue;
        sum += value;
        count++;
      }
    }
    return count > 0 ? sum / count : value;
  };
}

/** Only what changed counts, or a mask or a blank background would set the scale. */
function limitOf(differences: Float32Array): number {
  const sizes = differences.filter((value) => value !== 0 && Number.isFinite(value)).map(Math.abs);
  return sizes.length > 0
    ? -quantile(
        sizes.map((size) => -size),
        CLIPPED_SHARE,
      )
    : 0;
}

/** Both images are single planes of one shape, and not bands. */
export function drawPanels(before: Image, after: Image, view: View, limit?: number): Panels {
  const { channels } = before;
  const colours = colourCount(before);
  const ranges = channelRanges(before);
  if (before.metadata?.minIsWhite) ranges[0] = [ranges[0][1], ranges[0][0]];
  const [width, height] = [view.width, view.height].map((side) => Math.ceil(side / view.shrink));
  const differences = new Float32Array(width * height * channels);
  const [first, second] = [0, 1].map(() => new Uint8ClampedArray(differences.length));
  const meanBefore = blockMeans(before, view);
  const meanAfter = blockMeans({ nodata: before.nodata, ...after }, view);
  for (let row = 0, at = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      for (let channel = 0; channel < channels; channel++, at++) {
        const [low, high] = ranges[channel];
        const [from, to] = [meanBefore(column, row, channel), meanAfter(column, row, channel)];
        first[at] = (WHITE * (from - low)) / (high - low);
        second[at] = (WHITE * (to - low)) / (high - low);
        if (channel < colours) differences[at] = high < low ? to - from : from - to;
      }
    }
  }
  const residualLimit = limit ?? limitOf(differences);
  const third = first.map((alpha, at) =>
    at % channels < colours
      ? MID_GREY + ((MID_GREY * differences[at]) / residualLimit || 0)
      : alpha,
  );
  const panel = (data: Uint8ClampedArray): Panel => ({ data, width, height, channels });
  return { before: panel(first), after: panel(second), residual: panel(third), residualLimit };
}
