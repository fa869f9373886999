import type { Sharp } from 'sharp';
import { arrayTypeName, type NumericArray } from '../../core/vector.js';
import type { Image } from '../../denoise/image/types.js';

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
export function sampleDepth(data: NumericArray): SampleDepth | undefined {
  const name = arrayTypeName(data).replace('Clamped', '');
  const depths = Object.keys(SAMPLE_ARRAYS) as SampleDepth[];
  return depths.find((depth) => SAMPLE_ARRAYS[depth].name === name);
}

export function hasAlpha({ channels }: Image): boolean {
  return channels % 2 === 0;
}

/** Opens an encoded image, by default without the conversion to sRGB that sharp would make. */
export async function openImage(bytes: Buffer, { toSrgb = false } = {}): Promise<Sharp> {
  const { default: sharp } = await import('sharp');
  return sharp(bytes, {
    autoOrient: true,
    ignoreIcc: !toSrgb,
    failOn: 'error',
    // Our own limit on pixels stands in for these, with a better message.
    limitInputPixels: false,
    unlimited: true,
  });
}
