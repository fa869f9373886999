// Uncompressed samples in a file, first axis fastest, as in FITS, NIfTI and DICOM.
import { formatCount } from '../../core/display.js';
import type { NumericArray } from '../../core/vector.js';
import { pixelsLike } from '../../denoise/image/pixel-arrays.js';
import type { Image, ImageHeader } from '../../denoise/image/types.js';
import { invalidFile } from '../files.js';
import {
  exactFloats,
  SAMPLE_ARRAYS,
  type SampleDepth,
  samplesIn,
  swapBytes,
  viewAs,
  WIDE_INTEGERS,
} from './samples.js';

export type StoredType = SampleDepth | 'long' | 'ulong';

export const isWide = (type: StoredType): type is 'long' | 'ulong' => type.endsWith('long');

export const bytesEach = (type: StoredType): number =>
  isWide(type) ? 8 : SAMPLE_ARRAYS[type].BYTES_PER_ELEMENT;

export const product = (sizes: number[]): number => sizes.reduce((all, size) => all * size, 1);

/** Big-endian bytes are swapped in place. */
export function rawValues(
  path: string,
  bytes: Buffer,
  type: StoredType,
  isBigEndian: boolean,
): NumericArray {
  if (isBigEndian) swapBytes(bytes, bytesEach(type));
  if (!isWide(type)) return samplesIn(bytes, type);
  const values = exactFloats(
    type === 'long' ? viewAs(BigInt64Array, bytes) : viewAs(BigUint64Array, bytes),
  );
  if (!values) throw invalidFile(path, WIDE_INTEGERS.problem);
  return values;
}

/** A stored value v means slope × v + intercept. */
export interface Scale {
  slope: number;
  intercept: number;
}

export const UNSCALED: Scale = { slope: 1, intercept: 0 };

export const isScaled = ({ slope, intercept }: Scale): boolean => slope !== 1 || intercept !== 0;

/**
 * If the intercept is within this many integer steps of 0, a float32 still resolves a sixteenth of
 * a step.
 */
const FLOAT32_STEPS = 2 ** 20;

/** The array that holds the values once each has had one of these scales. */
export function scaledDepth(type: StoredType, scales: Scale[]): SampleDepth {
  if (isWide(type)) return 'double';
  if (!scales.some(isScaled)) return type;
  const isNear = scales.every(
    ({ slope, intercept }) => Math.abs(intercept / slope) < FLOAT32_STEPS,
  );
  return isNear && (type === 'float' || bytesEach(type) <= 2) ? 'float' : 'double';
}

/** `blank` is a stored value that becomes NaN. */
export function rescale(
  values: NumericArray,
  { slope, intercept }: Scale,
  depth: SampleDepth,
  blank = NaN,
): NumericArray {
  const scaled = new SAMPLE_ARRAYS[depth](values.length);
  for (let at = 0; at < values.length; at++)
    scaled[at] = values[at] === blank ? NaN : slope * values[at] + intercept;
  return scaled;
}

/** Turns rows into columns: pixels into a plane for each channel, or back. */
export function transpose(values: NumericArray, rowLength: number): NumericArray {
  const rows = values.length / rowLength;
  if (rows === 1 || rowLength === 1) return values;
  const turned = pixelsLike(values, values.length);
  for (let row = 0; row < rows; row++)
    for (let at = 0; at < rowLength; at++) turned[at * rows + row] = values[row * rowLength + at];
  return turned;
}

/** The first longer axis after width and height is the depth of a volume, and the others count volumes. */
export function stackOf([width, height = 1, ...rest]: number[]): ImageHeader {
  const [depth, planes = 1] = [product(rest), rest.find((size) => size > 1)];
  return {
    width,
    height,
    channels: 1,
    ...(depth > 1 && { depth, axis: 'page' }),
    ...(depth > planes && { volumes: depth / planes }),
  };
}

/** Whether a file's axes are still those of the image. */
export function hasAxes({ width, height, depth = 1 }: ImageHeader, sizes: number[]): boolean {
  const stack = stackOf(sizes);
  return stack.width === width && stack.height === height && (stack.depth ?? 1) === depth;
}

/** For a format with no channels, in which they are the slowest axis. */
export function channelPlanes(
  { data, channels }: Image,
  format: string,
  warnings: string[],
): NumericArray {
  if (channels > 1) warnings.push(`${format} holds the ${channels} channels along its last axis.`);
  return transpose(data, channels);
}

export const outgrown = (format: string): string =>
  `The image no longer has the shape that its ${format} header describes, so that was left out.`;

/**
 * These formats have no checksum, so only a file's length shows that bytes were inserted among its
 * samples.
 */
export function surplusWarnings(path: string, surplus: number): string[] {
  if (surplus <= 0) return [];
  return [
    `${path} is ${formatCount(surplus, 'byte')} longer than its header says. If it was transferred as text, its pixels are wrong.`,
  ];
}
