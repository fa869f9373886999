// NumPy arrays as images: [volumes, [depth,]] height, width [, channels].
import type { NumericArray } from '../../core/vector.js';
import type { Image, ImageHeader } from '../../denoise/image/types.js';
import { invalidFile } from '../files.js';
import { pixelsLike } from '../../denoise/image/pixel-arrays.js';
import { bytesOf, exactFloats, sampleDepth, swapBytes, WIDE_INTEGERS } from './samples.js';
import { damaged, type ImageSource } from './source.js';

/** A longer last axis is the width of a stack, unless it is said to be bands. */
export const MOST_COLOURS = 4;

function usualShape({ width, height, channels, depth = 1, volumes = 1 }: ImageHeader): number[] {
  const leading = volumes > 1 ? [volumes, depth / volumes] : depth > 1 ? [depth] : [];
  return [...leading, height, width, ...(channels > 1 ? [channels] : [])];
}

const product = (sizes: number[]): number => sizes.reduce((all, size) => all * size, 1);

function headerOf(shape: number[], bands: boolean): ImageHeader {
  const sizes = [...shape];
  const hasChannels = sizes.length > 2 && (bands || sizes[sizes.length - 1] <= MOST_COLOURS);
  const channels = hasChannels ? (sizes.pop() as number) : 1;
  const [height, width] = sizes.splice(-2);
  const [depth, volumes] = [product(sizes), product(sizes.slice(0, -1))];
  const header: ImageHeader = {
    width,
    height,
    channels,
    // Nothing in an array says that a second or a fourth channel is alpha, and taking it for alpha
    // would leave it undenoised.
    ...((channels % 2 === 0 || bands) && { bands: true }),
    ...(depth > 1 && { depth, axis: 'page' }),
    ...(volumes > 1 && volumes < depth && { volumes }),
  };
  const isUsual = usualShape(header).join() === shape.join();
  return isUsual ? header : { ...header, metadata: { arrayShape: shape } };
}

/** From the first axis fastest to the last axis fastest. */
function toRowMajor(values: NumericArray, shape: number[]): NumericArray {
  const ordered = pixelsLike(values, values.length);
  const strides = shape.map((_, axis) => product(shape.slice(0, axis)));
  let filled = 0;
  const fill = (axis: number, start: number): void => {
    for (let at = 0; at < shape[axis]; at++) {
      if (axis < shape.length - 1) fill(axis + 1, start + at * strides[axis]);
      else ordered[filled++] = values[start + at * strides[axis]];
    }
  };
  fill(0, 0);
  return ordered;
}

/**
 * Rewrites big-endian and boolean arrays in place, as little-endian and as bytes. npyjs cannot read
 * the first, as saved from a FITS file, and makes a list of the second.
 */
function simplify(bytes: Buffer): void {
  const start = bytes[6] === 1 ? 10 + bytes.readUInt16LE(8) : 12 + bytes.readUInt32LE(8);
  const match = /'(>[iuf](\d)|\|b1)'/.exec(bytes.toString('latin1', 0, start));
  if (!match) return;
  const size = Number(match[2]);
  bytes.write(size ? '<' : '|u', match.index + 1);
  if (size && (bytes.length - start) % size === 0) swapBytes(bytes.subarray(start), size);
}

export async function openNpy(path: string, bytes: Buffer, bands: boolean): Promise<ImageSource> {
  const { parse } = await import('npyjs');
  let array;
  try {
    simplify(bytes);
    const isWhole = bytes.byteLength === bytes.buffer.byteLength;
    array = parse((isWhole ? bytes : new Uint8Array(bytes)).buffer as ArrayBuffer);
  } catch (cause) {
    if (!/dtype/.test((cause as Error).message)) throw damaged(path, cause);
  }
  if (!array || !/^[iuf]\d$/.test(array.dtype))
    throw invalidFile(path, 'does not hold real numbers. Save an array of integers or floats.');
  const { shape, dtype, fortranOrder } = array;
  if (shape.length < 2 || !shape.every((size) => size > 0))
    throw invalidFile(
      path,
      `has the shape (${shape.join(', ')}). Save an array of rows and columns.`,
    );
  const stored = array.data as NumericArray | BigInt64Array;
  if (stored.length !== product(shape))
    throw damaged(path, `it has ${stored.length} values in place of ${product(shape)}`);

  const isWide = /^[iu]8$/.test(dtype);
  const values = isWide ? exactFloats(stored as BigInt64Array) : (stored as NumericArray);
  if (!values) throw invalidFile(path, WIDE_INTEGERS.problem);
  const header = headerOf(shape, bands);
  return {
    header,
    depth: sampleDepth(values),
    warnings: isWide ? [`${path} ${WIDE_INTEGERS.note}`] : [],
    read: async () => ({ data: fortranOrder ? toRowMajor(values, shape) : values, ...header }),
  };
}

export async function encodeNpy(image: Image): Promise<Uint8Array[]> {
  const { dump } = await import('npyjs');
  const { data, metadata: { arrayShape } = {} } = image;
  const usual = usualShape(image);
  const fits =
    arrayShape && usualShape(headerOf(arrayShape, Boolean(image.bands))).join() === usual.join();
  // Only the header comes from npyjs, which would copy the values.
  const header = dump(pixelsLike(data, 0), fits ? arrayShape : usual);
  return [new Uint8Array(header), bytesOf(data)];
}
