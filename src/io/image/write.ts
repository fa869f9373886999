import { extname } from 'node:path';
import type { Sharp } from 'sharp';
import { FusefitError, invalidInput } from '../../core/errors.js';
import { checkNumber, checkOptionNames, invalidOption } from '../../core/options.js';
import { isNumericArray } from '../../core/vector.js';
import { nonFinitePixel, readImageInput } from '../../denoise/image/check-image.js';
import type { Image, ImageInput } from '../../denoise/image/types.js';
import { checkPath, type FilePath, writeAtomically } from '../files.js';
import { isTransparent, toSinglePrecision, toUnsigned } from './convert.js';
import { openImage, sampleDepth } from './samples.js';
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
      // Optimised coding saves 2% of the file, and takes eight times as long.
      pipeline.removeAlpha().jpeg({ quality, chromaSubsampling: '4:4:4', optimiseCoding: false }),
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

function findFormat(path: string): Format | undefined {
  return FORMATS.find(({ extensions }) => extensions.includes(extname(path).toLowerCase()));
}

export function isImageName(path: string): boolean {
  return findFormat(path) !== undefined;
}

/** The format that a file's name asks for. */
export function checkImageName(path: string): Format {
  const format = findFormat(path);
  if (format) return format;
  throw invalidInput(
    `Cannot tell an image format from the name ${path}. End it in .png, .jpg, .webp or .tiff.`,
  );
}

async function readWritableImage(input: ImageInput, format: Format): Promise<Image> {
  const image = await readImageInput(input);
  if (image.profile !== undefined && !isNumericArray(image.profile)) {
    throw invalidOption('image.profile', 'a Uint8Array', image.profile);
  }
  const unfit = nonFinitePixel(image, { allowNaN: true });
  if (unfit) throw unfit;
  const missing = format.maximumBits && nonFinitePixel(image);
  if (missing) throw invalidInput(`${missing.message} Or write a .tiff file, which keeps NaN.`);
  return image;
}

function fitFormat(image: Image, format: Format, warnings: string[], white?: number): Image {
  const { name, maximumBits, maximumSide = Infinity } = format;
  if (Math.max(image.width, image.height) > maximumSide) {
    throw new FusefitError(
      'TOO_LARGE',
      `The image is ${image.width} × ${image.height} pixels, and ${name} holds ${maximumSide} a side. Write a .png or .tiff file.`,
    );
  }
  const fitted = maximumBits
    ? toUnsigned(image, maximumBits, warnings, white)
    : toSinglePrecision(image, warnings);
  if (name === 'JPEG' && isTransparent(fitted)) {
    throw invalidInput(
      'The image has transparent pixels, which JPEG cannot hold. Write a .png or .webp file.',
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
  image: ImageInput,
  options: WriteImageOptions = {},
): Promise<{ warnings: string[] }> {
  const file = checkPath('writeImage', path);
  const format = checkImageName(file);
  checkOptionNames('writeImage', options, ['quality', 'white']);
  const quality = checkNumber('quality', options.quality, { min: 1, max: 100, whole: true });
  const white = checkNumber('white', options.white, { above: 0 });

  const warnings: string[] = [];
  const fitted = fitFormat(await readWritableImage(image, format), format, warnings, white);
  await writeAtomically(file, await encode(fitted, format, quality));
  return { warnings };
}
