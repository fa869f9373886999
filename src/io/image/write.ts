import { extname } from 'node:path';
import type { Sharp } from 'sharp';
import { describeValue, FusefitError } from '../../core/errors.js';
import { checkNumber, checkOptionNames } from '../../core/options.js';
import type { Image } from '../../denoise/image/types.js';
import { checkPath, type FilePath, writeAtomically } from '../files.js';
import { isTransparent, toSinglePrecision, toUnsigned } from './convert.js';
import { checkPixelCount, findNonFinite, openImage, sampleDepth } from './samples.js';
import { encodeTiff } from './tiff.js';

export interface WriteImageOptions {
  /** From 1 to 100, for JPEG (default 95) and WebP (lossless by default). */
  quality?: number;
  /** The value that means white, where samples must be scaled to fit PNG, JPEG or WebP. */
  white?: number;
}

interface Format {
  name: string;
  extensions: string[];
  /** Of an unsigned sample. Absent where signed and float samples can be stored too. */
  maximumBits?: number;
  maximumSide?: number;
  encode(pipeline: Sharp, quality?: number): Sharp;
}

const FORMATS: Format[] = [
  {
    name: 'PNG',
    extensions: ['.png'],
    maximumBits: 16,
    encode: (pipeline) => pipeline.png({ adaptiveFiltering: true, compressionLevel: 4 }),
  },
  {
    name: 'JPEG',
    extensions: ['.jpg', '.jpeg'],
    maximumBits: 8,
    maximumSide: 65500,
    encode: (pipeline, quality = 95) =>
      pipeline.removeAlpha().jpeg({ quality, chromaSubsampling: '4:4:4' }),
  },
  {
    name: 'WebP',
    extensions: ['.webp'],
    maximumBits: 8,
    maximumSide: 16383,
    encode: (pipeline, quality) =>
      pipeline.webp(quality ? { quality } : { lossless: true, exact: true, effort: 2 }),
  },
  {
    name: 'TIFF',
    extensions: ['.tif', '.tiff'],
    encode: (pipeline) => pipeline.tiff({ compression: 'deflate', predictor: 'horizontal' }),
  },
];

/** A TIFF counts its bytes in 32 bits. */
const MAXIMUM_BYTES = 4e9;

/** The format that a file's name asks for. */
export function formatOf(path: string): Format {
  const format = FORMATS.find(({ extensions }) => extensions.includes(extname(path).toLowerCase()));
  if (format) return format;
  throw new FusefitError(
    'INVALID_INPUT',
    `Cannot tell an image format from the name ${path}. End it in .png, .jpg, .webp or .tiff.`,
  );
}

function invalidImage(problem: string): FusefitError {
  return new FusefitError('INVALID_INPUT', `The image ${problem}`);
}

function checkImage(input: Omit<Image, 'channels'> & { channels?: number }): Image {
  if (!sampleDepth(input?.data)) {
    throw invalidImage(
      `must be { data, width, height, channels } with a typed array as data, but it is ${describeValue(input)} with data ${describeValue(input?.data)}.`,
    );
  }
  const { data, width, height, profile, channels = data.length / (width * height) } = input;
  checkNumber('image.width', width ?? NaN, { min: 1, whole: true });
  checkNumber('image.height', height ?? NaN, { min: 1, whole: true });
  checkPixelCount('The image', width, height);
  if (![1, 2, 3, 4].includes(channels) || data.length !== width * height * channels) {
    throw invalidImage(
      `has ${data.length} values, which does not match ${width} × ${height} pixels of ${input.channels ?? '1 to 4'} channels. Check its size, and give it 1 to 4 channels.`,
    );
  }
  if (profile !== undefined && sampleDepth(profile) !== 'uchar') {
    throw invalidImage(`has ${describeValue(profile)} as its profile. Pass a Uint8Array.`);
  }
  const image = { data, width, height, channels, profile };
  const problem = findNonFinite(image);
  if (problem) throw invalidImage(problem);
  return image;
}

function fitFormat(image: Image, format: Format, warnings: string[], white?: number): Image {
  const { name, maximumBits, maximumSide = Infinity } = format;
  if (Math.max(image.width, image.height) > maximumSide || image.data.byteLength > MAXIMUM_BYTES) {
    throw new FusefitError(
      'TOO_LARGE',
      `An image of ${image.width} × ${image.height} pixels and ${image.data.byteLength} bytes is too large for ${name}. Choose another format, or crop it.`,
    );
  }
  const fitted = maximumBits
    ? toUnsigned(image, maximumBits, warnings, white)
    : toSinglePrecision(image, warnings);
  if (name === 'JPEG' && isTransparent(fitted)) {
    throw invalidImage(
      'has transparent pixels, which JPEG cannot hold. Write a .png or .webp file.',
    );
  }
  if (name === 'WebP' && image.channels < 3 && image.profile) {
    warnings.push('WebP stores grey as colour, so the grey colour profile was left out.');
    return { ...fitted, profile: undefined };
  }
  return fitted;
}

async function encode(image: Image, format: Format, quality?: number): Promise<Buffer> {
  const tiff = encodeTiff(image);
  const depth = sampleDepth(image.data);
  if (depth !== 'uchar' && depth !== 'ushort') return tiff;
  const [grey, colour] = depth === 'uchar' ? ['b-w', 'srgb'] : ['grey16', 'rgb16'];
  const pipeline = (await openImage(tiff)).toColourspace(image.channels < 3 ? grey : colour);
  return format.encode(pipeline.keepIccProfile(), quality).toBuffer();
}

/**
 * Writes an image atomically, in the format that the path ends in: .png, .jpg, .webp or .tiff.
 * Samples and profile are stored as they are where the format can hold them. Where it cannot,
 * `warnings` says what was changed.
 */
export async function writeImage(
  path: FilePath,
  image: Omit<Image, 'channels'> & { channels?: number },
  options: WriteImageOptions = {},
): Promise<{ warnings: string[] }> {
  const file = checkPath('writeImage', path);
  const format = formatOf(file);
  checkOptionNames('writeImage', options, ['quality', 'white']);
  const quality = checkNumber('quality', options.quality, { min: 1, max: 100, whole: true });
  const white = checkNumber('white', options.white, { above: 0 });

  const warnings: string[] = [];
  const fitted = fitFormat(checkImage(image), format, warnings, white);
  await writeAtomically(file, await encode(fitted, format, quality));
  return { warnings };
}
