import type { Sharp } from 'sharp';
import { FusefitError } from '../../core/errors.js';
import type { Image } from '../../denoise/image/types.js';

/** 16,384², or 268 megapixels. */
export const MAXIMUM_PIXELS = 2 ** 28;

/** The typed array for each of sharp's sample depths. */
export const SAMPLE_ARRAYS = {
  uchar: Uint8Array,
  char: Int8Array,
  ushort: Uint16Array,
  short: Int16Array,
  uint: Uint32Array,
  int: Int32Array,
  float: Float32Array,
  double: Float64Array,
} as const;

export type SampleDepth = keyof typeof SAMPLE_ARRAYS;

/** By name, since an array from a notebook cell belongs to another realm. */
export function sampleDepth(data: unknown): SampleDepth | undefined {
  if (!ArrayBuffer.isView(data)) return undefined;
  const name = (data as Uint8Array)[Symbol.toStringTag].replace('Clamped', '');
  const depths = Object.keys(SAMPLE_ARRAYS) as SampleDepth[];
  return depths.find((depth) => SAMPLE_ARRAYS[depth].name === name);
}

export function isFloat({ data }: Image): boolean {
  const depth = sampleDepth(data);
  return depth === 'float' || depth === 'double';
}

export function hasAlpha({ channels }: Image): boolean {
  return channels % 2 === 0;
}

export function checkPixelCount(name: string, width: number, height: number): void {
  if (width * height <= MAXIMUM_PIXELS) return;
  throw new FusefitError(
    'TOO_LARGE',
    `${name} is ${width} × ${height} pixels, over the limit of ${Math.floor(MAXIMUM_PIXELS / 1e6)} megapixels. Crop it or scale it down.`,
  );
}

/** Describes the first sample that is NaN or infinite, if there is one. */
export function findNonFinite(image: Image): string | undefined {
  if (!isFloat(image)) return undefined;
  const { data, width, channels } = image;
  for (let index = 0; index < data.length; index++) {
    if (Number.isFinite(data[index])) continue;
    const pixel = Math.floor(index / channels);
    return `has ${data[index]} at the pixel x = ${pixel % width}, y = ${Math.floor(pixel / width)}. Replace it with a finite value.`;
  }
  return undefined;
}

/** Opens an encoded image, by default without the conversion to sRGB that sharp would make. */
export async function openImage(bytes: Buffer, { toSrgb = false } = {}): Promise<Sharp> {
  const { default: sharp } = await import('sharp');
  return sharp(bytes, {
    autoOrient: true,
    ignoreIcc: !toSrgb,
    failOn: 'error',
    // checkPixelCount stands in for sharp's own limits, with a better message.
    limitInputPixels: false,
    unlimited: true,
  });
}
