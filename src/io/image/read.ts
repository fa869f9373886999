import { checkBoolean, checkNumber, checkOptionNames, invalidOption } from '../../core/options.js';
import { nonFinitePixel } from '../../denoise/image/check-image.js';
import type { Image } from '../../denoise/image/types.js';
import { checkPath, type FilePath, invalidFile } from '../files.js';
import { withSource } from './open.js';
import { describeSidecar, findSidecars } from './sidecars.js';
import { type ImageSource, tooLargeToHold } from './source.js';

/** The options of `readImage`. */
export interface ReadImageOptions {
  /** Takes the channels, or the last axis of a .npy array, as measurements: not as colour and alpha. */
  bands?: boolean;
  /** The value of pixels to leave out, in place of the file's. It may be infinite. */
  nodata?: number;
  /** The image of a FITS file: its HDU's number, its name, or a name and version as `SCI,2`. Default the first. */
  hdu?: number | string;
  /** The number of a DICOM series, where a folder has several. */
  series?: number;
}

export const READ_OPTIONS = ['bands', 'nodata', 'hdu', 'series'] as const;

/** Calls `use` with an open image file, whose format is detected from its content. */
export function withImageFile<Result>(
  path: string,
  { bands, nodata, hdu, series }: ReadImageOptions,
  use: (source: ImageSource) => Promise<Result>,
): Promise<Result> {
  const asBands = checkBoolean('bands', bands, false);
  if (nodata !== undefined && typeof nodata !== 'number')
    throw invalidOption('nodata', 'a number', nodata);
  if (hdu !== undefined && typeof hdu !== 'string' && !(Number.isInteger(hdu) && hdu >= 0))
    throw invalidOption('hdu', 'a name, or a whole number from 0', hdu);
  checkNumber('series', series, { whole: true });
  return withSource(path, { bands: asBands, hdu, series }, (source) => {
    if (asBands && source.header.channels > 1) source.header.bands ??= true;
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
 * Reads a PNG, JPEG, WebP, AVIF, TIFF, FITS, NIfTI, DICOM or .npy file, or a folder's DICOM series. It is
 * turned upright, with its samples as stored or scaled and its axes, colour profile and metadata beside
 * them. A palette is expanded; CMYK and Lab become 8-bit sRGB.
 */
export async function readImage(path: FilePath, options: ReadImageOptions = {}): Promise<Image> {
  const file = checkPath('readImage', path);
  // As the callback of `map`, this function is passed an index in place of options.
  if (typeof options === 'number') options = {};
  checkOptionNames('readImage', options, READ_OPTIONS);
  const image = await withImageFile(file, options, (source) => readWhole(file, source));
  const sidecars = (await findSidecars(file)).map(describeSidecar);
  if (sidecars.length === 0) return image;
  const omitted = [...(image.metadata?.omitted ?? []), ...sidecars];
  return { ...image, metadata: { ...image.metadata, omitted } };
}
