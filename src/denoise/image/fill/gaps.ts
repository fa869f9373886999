// Which pixels are to be filled, and how values are put into them.
import type { NumericArray } from '../../../core/vector.js';
import {
  alphaChannel,
  colourCount,
  isFloat,
  nonFinitePixel,
  storedNodata,
} from '../check-image.js';
import { replaceImpulses } from '../impulses.js';
import { copyLeftOut, fillLeftOut, keptPixels } from '../mask.js';
import { rangeOnHost } from '../narrowing.js';
import { copyPixels } from '../pixel-arrays.js';
import type { ImageSettings } from '../settings.js';
import type { Image } from '../types.js';

/** Rows of one layer: all of an image's colours, or one band. */
export interface Gappy {
  image: Image;
  mask?: Uint8Array;
  /** 0 for each pixel to fill, and otherwise 1. */
  known: Uint8Array;
}

/** The least and the greatest known value of each colour. */
export type Ranges = [number, number][];

function dropImpulses(image: Image, known: Uint8Array): void {
  const { data, channels } = image;
  const mended = { ...image, data: copyPixels(data) };
  fillLeftOut(mended, known);
  replaceImpulses(mended, rangeOnHost(mended), known);
  for (let at = 0; at < data.length; at++)
    if (mended.data[at] !== data[at] && at % channels < colourCount(image))
      known[Math.floor(at / channels)] = 0;
}

/** `firstRow` places the rows in a larger image, for an error. */
export function findGaps(image: Image, { mask, impulses }: ImageSettings, firstRow = 0): Gappy {
  const known =
    keptPixels(image, mask, isFloat(image)) ??
    new Uint8Array(image.data.length / image.channels).fill(1);
  if (nonFinitePixel(image, { allowNaN: true })) {
    // A masked pixel may hold anything.
    const rest = { ...image, data: copyPixels(image.data) };
    copyLeftOut(rest, known);
    const infinite = nonFinitePixel(rest, { allowNaN: true, firstRow });
    if (infinite) throw infinite;
  }
  if (!impulses || !known.includes(1)) return { image, mask, known };
  const own = known.slice();
  dropImpulses(image, own);
  return { image, mask, known: own };
}

/**
 * Returns a function that writes one colour of a hole into `target`, which has the image's layout.
 * Values stay within the known ones, and off nodata. A pixel that lacks only some of its colours
 * keeps the others.
 */
export function holeWriter(
  { image, mask }: Gappy,
  ranges: Ranges,
  target: NumericArray,
): (pixel: number, colour: number, value: number) => void {
  const { data, channels } = image;
  const [nodata, isWhole] = [storedNodata(image), !isFloat(image)];
  const step = isWhole ? 1 : Math.max(Math.abs(nodata) * 2 ** -23, 2 ** -126);
  const lacks = (at: number): boolean => data[at] === nodata || Number.isNaN(data[at]);
  const isPartial = (pixel: number, first: number): boolean =>
    channels > 2 &&
    mask?.[pixel] !== 0 &&
    (channels === 3 || data[first + 3] !== 0) &&
    (lacks(first) || lacks(first + 1) || lacks(first + 2));
  return (pixel, colour, value) => {
    const at = pixel * channels + colour;
    if (!lacks(at) && isPartial(pixel, at - colour)) return;
    const within = Math.min(Math.max(value, ranges[colour][0]), ranges[colour][1]);
    target[at] = isWhole ? Math.round(within) : within;
    if (target[at] === nodata) target[at] += within < nodata ? -step : step;
  };
}

/** The greatest alpha, or 0 without any. */
export function opacityOf(image: Image): number {
  const { data, channels } = image;
  let greatest = 0;
  for (let at = alphaChannel(image) ?? Infinity; at < data.length; at += channels)
    if (data[at] > greatest) greatest = data[at];
  return greatest;
}

/** In place, since a pixel that stayed transparent would still be a hole. */
export function makeOpaque(image: Image, opacity: number): void {
  const { data, channels } = image;
  for (let at = alphaChannel(image) ?? Infinity; at < data.length; at += channels)
    if (data[at] === 0) data[at] = opacity;
}
