import { checkBoolean, checkOptionNames, invalidOption } from '../../core/options.js';
import { nonFinitePixel } from '../../denoise/image/check-image.js';
import type { Image } from '../../denoise/image/types.js';
import {
  allBytes,
  type ByteSource,
  checkPath,
  type FilePath,
  invalidFile,
  withBytes,
} from '../files.js';
import { openNpy } from './npy.js';
import { FORMAT_REMEDY, openPicture } from './picture.js';
import { describeSidecar, findSidecars } from './sidecars.js';
import { type ImageSource, MAXIMUM_BYTES, tooLargeToHold } from './source.js';
import { openTiff } from './tiff/read.js';

export interface ReadImageOptions {
  /** Takes the channels, or the last axis of a .npy array, as measurements: not as colour and alpha. */
  bands?: boolean;
  /** The value of pixels to leave out, in place of the file's. It may be infinite. */
  nodata?: number;
}

const TIFF_SIGNATURE = /^(II[*+]\0|MM\0[*+])/;

function openBytes(path: string, bytes: ByteSource, bands: boolean): Promise<ImageSource> {
  if (bytes.size === 0) throw invalidFile(path, `is empty. ${FORMAT_REMEDY}`);
  const signature = bytes.read(0, 6).toString('latin1');
  if (TIFF_SIGNATURE.test(signature)) return openTiff(path, bytes, bands);
  const all = allBytes(path, bytes, MAXIMUM_BYTES.file);
  return signature === '\x93NUMPY' ? openNpy(path, all, bands) : openPicture(path, all, bands);
}

/** Lends an image file to `use`, which is told the format by its content. */
export function withImageFile<Result>(
  path: string,
  { bands, nodata }: ReadImageOptions,
  use: (source: ImageSource) => Promise<Result>,
): Promise<Result> {
  const asBands = checkBoolean('bands', bands, false);
  if (nodata !== undefined && typeof nodata !== 'number')
    throw invalidOption('nodata', 'a number', nodata);
  return withBytes(path, MAXIMUM_BYTES.file, async (bytes) => {
    const source = await openBytes(path, bytes, asBands);
    if (nodata !== undefined) source.header.nodata = nodata;
    return use(source);
  });
}

/** `firstRow` is where these rows stand in the file's image. */
export function checkPixels(path: string, image: Image, firstRow = 0): Image {
  const infinite = nonFinitePixel(image, { allowNaN: true, firstRow });
  if (infinite) throw invalidFile(path, `has a bad pixel: ${infinite.message}`);
  return image;
}

export async function readWhole(path: string, source: ImageSource): Promise<Image> {
  const excess = tooLargeToHold(path, source);
  if (excess) throw excess;
  return checkPixels(path, await source.read());
}

/**
 * Reads a PNG, JPEG, WebP, AVIF, TIFF or .npy file, turned upright, with its samples as stored and its
 * axes, colour profile and metadata beside them. A palette is expanded; CMYK and Lab become 8-bit sRGB.
 */
export async function readImage(path: FilePath, options: ReadImageOptions = {}): Promise<Image> {
  const file = checkPath('readImage', path);
  // As the callback of `map`, it is given an index.
  if (typeof options === 'number') options = {};
  checkOptionNames('readImage', options, ['bands', 'nodata']);
  const image = await withImageFile(file, options, (source) => readWhole(file, source));
  const sidecars = (await findSidecars(file)).map(describeSidecar);
  if (sidecars.length === 0) return image;
  const omitted = [...(image.metadata?.omitted ?? []), ...sidecars];
  return { ...image, metadata: { ...image.metadata, omitted } };
}
