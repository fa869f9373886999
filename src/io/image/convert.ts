// Changes of sample type and channels between an image and a file, each with a note of what it cost.
import { invalidInput } from '../../core/errors.js';
import { alphaChannel, isFloat } from '../../denoise/image/check-image.js';
import type { Image } from '../../denoise/image/types.js';
import { sampleDepth } from './samples.js';

const WHITE = { uchar: 255, ushort: 65535 };
/** Noise can raise float samples above white, but not by this factor. */
const FLOAT_HEADROOM = 2;

function inferWhite(image: Image, maximumBits: number): number {
  const depth = sampleDepth(image.data);
  const { white: packed, minIsWhite } = image.metadata ?? {};
  // Packed samples keep their values where there is room.
  if (packed && (maximumBits === 8 || minIsWhite || depth !== 'ushort')) return packed;
  if (depth === 'uchar' || depth === 'ushort') return WHITE[depth];
  let largest = 0;
  for (const value of image.data) if (value > largest) largest = value;
  const white = isFloat(image)
    ? [1, WHITE.uchar, WHITE.ushort].find((candidate) => largest <= FLOAT_HEADROOM * candidate)
    : [WHITE.uchar, WHITE.ushort].find((candidate) => largest <= candidate);
  if (white) return white;
  throw invalidInput(
    `The image has values up to ${largest}, more than 16 bits hold. Write a .tiff file, which keeps them, or give the value of white as the option "white".`,
  );
}

/** Scales 0…white to unsigned samples, of at most `maximumBits`, in which 0 is black. */
export function toUnsigned(
  image: Image,
  maximumBits: number,
  warnings: string[],
  white = inferWhite(image, maximumBits),
): Image {
  const depth = maximumBits === 8 || white === WHITE.uchar ? 'uchar' : 'ushort';
  const top = WHITE[depth];
  const isInverted = image.metadata?.minIsWhite;
  if (sampleDepth(image.data) === depth && white === top && !isInverted) return image;

  const data = new (depth === 'uchar' ? Uint8Array : Uint16Array)(image.data.length);
  let clipped = 0;
  for (let index = 0; index < data.length; index++) {
    const value = Math.round((image.data[index] * top) / white);
    if (value < 0 || value > top) clipped++;
    data[index] = Math.min(Math.max(value, 0), top);
  }
  if (isInverted) {
    const alpha = alphaChannel(image);
    for (let index = 0; index < data.length; index++)
      if (index % image.channels !== alpha) data[index] = top - data[index];
    warnings.push(
      'The image shows 0 as white, so its values were inverted to look the same. A .tiff file keeps them.',
    );
  }
  if (isFloat(image) || white !== top || clipped > 0) {
    const clipping = clipped > 0 ? `, and ${clipped} outside that range were clipped` : '';
    warnings.push(
      `Values from 0 to ${white} were stored in ${8 * data.BYTES_PER_ELEMENT} bits${clipping}. A .tiff file keeps them.`,
    );
  }
  return { ...image, data };
}

export const isGreyTable = (table: Uint16Array): boolean =>
  table.every((value, at) => value === table[at % (table.length / 3)]);

/** The greys that an image's table shows, for a format that has no table. */
export function applyGreyTable(image: Image): Image {
  const { data, channels, metadata: { colorMap, ...metadata } = {} } = image;
  if (
    channels > 1 ||
    colorMap?.length !== 3 * 2 ** (8 * data.BYTES_PER_ELEMENT) ||
    !isGreyTable(colorMap)
  )
    return image;
  const shift = 16 - 8 * data.BYTES_PER_ELEMENT;
  return { ...image, data: data.map((value) => colorMap[value] >> shift), metadata };
}

/** Gives an image whose every pixel is grey one colour channel in place of three. */
export function collapseGrey(image: Image): Image {
  const { data, channels } = image;
  if (channels < 3 || image.profile) return image;
  for (let red = 0; red < data.length; red += channels) {
    if (data[red] !== data[red + 1] || data[red] !== data[red + 2]) return image;
  }
  const isKept = (_: number, index: number): boolean => index % channels >= 2;
  return { ...image, data: data.filter(isKept), channels: channels - 2 };
}

/** Whether any pixel of an 8-bit image lets the background through. */
export function isTransparent(image: Image): boolean {
  if (alphaChannel(image) === undefined) return false;
  const { data, channels } = image;
  for (let index = channels - 1; index < data.length; index += channels) {
    if (data[index] < WHITE.uchar) return true;
  }
  return false;
}
