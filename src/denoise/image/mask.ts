// Pixels that are left out: by the `mask` option, by alpha 0, or as NaN or the nodata value.
import { describeValue, invalidInput } from '../../core/errors.js';
import type { NumericArray } from '../../core/vector.js';
import { alphaChannel, colourCount, isFloat, storedNodata } from './check-image.js';
import { readPerPixel } from './per-pixel.js';
import type { DenoiseImageOptions, Image, ImageHeader } from './types.js';

export interface Bounds {
  top: number;
  left: number;
  height: number;
  width: number;
}

/** 1 where an image is neither black nor transparent. */
export function litPixels(image: Image): Uint8Array {
  const { data, channels } = image;
  const alpha = alphaChannel(image);
  const { minIsWhite, white = 2 ** (8 * data.BYTES_PER_ELEMENT) - 1 } = image.metadata ?? {};
  const black = minIsWhite ? white : 0;
  const lit = new Uint8Array(data.length / channels);
  for (let channel = 0; channel < channels; channel++) {
    if (channel === alpha) continue;
    for (let pixel = 0; pixel < lit.length; pixel++)
      if (data[pixel * channels + channel] !== black) lit[pixel] = 1;
  }
  if (alpha === undefined) return lit;
  return lit.map((isLit, pixel) => (data[pixel * channels + alpha] === 0 ? 0 : isLit));
}

function toFlag(value: unknown, index: number): number {
  if (typeof value === 'boolean' || (Number.isFinite(value) && (value as number) >= 0))
    return value ? 1 : 0;
  throw invalidInput(
    `mask[${index}] is ${describeValue(value)}. Use 0 to leave a pixel out, and 1 to denoise it.`,
  );
}

/** Checks the option, and gives 1 or 0 for each pixel. */
export async function readMask(
  mask: DenoiseImageOptions['mask'],
  image: ImageHeader,
  mayBeEmpty = false,
): Promise<Uint8Array | undefined> {
  if (mask === undefined) return undefined;
  const kept = await readPerPixel('mask', mask, image, Uint8Array, toFlag, (given) =>
    given.channels === 1 && !given.metadata?.minIsWhite ? given.data : litPixels(given),
  );
  if (mayBeEmpty || kept.includes(1)) return kept;
  throw invalidInput(
    'mask is 0 everywhere, which leaves out every pixel. Use 1 for the pixels to denoise.',
  );
}

/**
 * Returns a reader of sample values. Successive `pick`s cycle through the colours, and a pixel that
 * is left out reads as NaN.
 */
export function sampleReader(
  image: Image,
  mask?: Uint8Array,
): (pixel: number, pick: number) => number {
  const { data, channels } = image;
  const [colours, nodata] = [colourCount(image), storedNodata(image)];
  return (pixel, pick) => {
    const value = data[pixel * channels + (pick % colours)];
    const isClear = channels > colours && data[pixel * channels + colours] === 0;
    return value === nodata || isClear || mask?.[pixel] === 0 ? NaN : value;
  };
}

/** A mask without the transparent and nodata pixels, and NaN ones if there may be any. Undefined if all are kept. */
export function keptPixels(
  image: Image,
  mask: Uint8Array | undefined,
  mayHaveNaN: boolean,
): Uint8Array | undefined {
  const { data, channels } = image;
  const colours = colourCount(image);
  let kept = mask;
  const leaveOut = (index: number): void => {
    if (!kept || kept === mask)
      kept = mask?.slice() ?? new Uint8Array(data.length / channels).fill(1);
    kept[Math.floor(index / channels)] = 0;
  };
  if (channels > colours) {
    for (let index = colours; index < data.length; index += channels)
      if (data[index] === 0) leaveOut(index);
  }
  const nodata = storedNodata(image);
  if (mayHaveNaN || !Number.isNaN(nodata)) {
    for (let index = 0; index < data.length; index++) {
      const value = data[index];
      if ((value === nodata || Number.isNaN(value)) && index % channels < colours) leaveOut(index);
    }
  }
  return kept?.includes(0) ? kept : undefined;
}

/** Moves a result that landed on the nodata value one step back towards its input, so that it stays data. */
export function avoidNodata(input: Image, result: NumericArray): void {
  const nodata = storedNodata(input);
  if (!Number.isFinite(nodata)) return;
  const step = isFloat(input) ? Math.max(Math.abs(nodata) * 2 ** -23, 2 ** -126) : 1;
  for (let index = 0; index < result.length; index++) {
    if (result[index] === nodata)
      result[index] += step * Math.sign(input.data[index] - nodata) || 0;
  }
}

/** The smallest rectangle that holds the kept pixels, of which there must be some. */
export function boundsOf({ width, height }: Image, kept?: Uint8Array): Bounds {
  if (!kept) return { top: 0, left: 0, height, width };
  const [top, bottom] = [kept.indexOf(1), kept.lastIndexOf(1)].map((at) => Math.floor(at / width));
  let [left, right] = [width, 0];
  for (let row = top; row <= bottom; row++) {
    const pixels = kept.subarray(row * width, (row + 1) * width);
    if (!pixels.includes(1)) continue;
    [left, right] = [Math.min(left, pixels.indexOf(1)), Math.max(right, pixels.lastIndexOf(1))];
  }
  return { top, left, height: bottom - top + 1, width: right - left + 1 };
}

/** Sets each colour value that is left out to that of the same place in `source`, or to 0. */
export function copyLeftOut(image: Image, kept: Uint8Array, source?: NumericArray): void {
  const { data, channels } = image;
  const colours = colourCount(image);
  for (let pixel = 0; pixel < kept.length; pixel++) {
    if (kept[pixel]) continue;
    for (let at = pixel * channels; at < pixel * channels + colours; at++)
      data[at] = source ? source[at] : 0;
  }
}

/**
 * Gives each pixel that is left out the mean of the smallest block around it that has kept ones. What
 * it held then changes nothing, and patches that cross the mask's edge meet no false step.
 */
export function fillLeftOut(image: Image, kept: Uint8Array | Float32Array): void {
  const { data, width, height, channels } = image;
  const colours = colourCount(image);
  const half = { width: Math.ceil(width / 2), height: Math.ceil(height / 2), channels: colours };
  const counts = new Uint8Array(half.width * half.height);
  const means = new Float64Array(counts.length * colours);
  for (let row = 0, pixel = 0; row < height; row++) {
    for (let column = 0; column < width; column++, pixel++) {
      if (!kept[pixel]) continue;
      const block = (row >> 1) * half.width + (column >> 1);
      const count = ++counts[block];
      for (let colour = 0, at = block * colours; colour < colours; colour++, at++) {
        means[at] += (data[pixel * channels + colour] - means[at]) / count;
      }
    }
  }
  if (counts.includes(0)) fillLeftOut({ ...half, data: means }, counts);
  for (let row = 0, pixel = 0; row < height; row++) {
    for (let column = 0; column < width; column++, pixel++) {
      if (kept[pixel]) continue;
      const block = (row >> 1) * half.width + (column >> 1);
      for (let colour = 0; colour < colours; colour++)
        data[pixel * channels + colour] = means[block * colours + colour];
    }
  }
}
