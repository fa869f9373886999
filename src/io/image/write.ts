import { invalidInput } from '../../core/errors.js';
import { checkBoolean, checkNumber, checkOptionNames, invalidOption } from '../../core/options.js';
import { isNumericArray } from '../../core/vector.js';
import { nonFinitePixel, readImageInput } from '../../denoise/image/check-image.js';
import type { Image, ImageInput } from '../../denoise/image/types.js';
import { checkPath, type FilePath, fillAtomically } from '../files.js';
import { applyGreyTable, isTransparent, toUnsigned } from './convert.js';
import { checkImageName, checkShapeFits, type Format } from './formats.js';
import { lossWarnings, withoutMetadata } from './losses.js';
import { describedAs } from './xmp.js';

/** The options of `writeImage`. */
export interface WriteImageOptions {
  /** From 1 to 100, for JPEG (default 95), AVIF (90) and WebP (lossless by default). */
  quality?: number;
  /**
   * The value that becomes white, if samples must be scaled to fit PNG, JPEG, WebP or AVIF. The
   * default is `metadata.white`. Without that, floats take the first of 1, 255 and 65,535 that
   * reaches half their largest sample, and integers the first of 255 and 65,535 that reaches their
   * largest.
   */
  white?: number;
  /**
   * Leaves out resolution, EXIF, XMP, descriptions, geo tags and a FITS header. It keeps what is
   * needed to show the pixels: the axes, the colour profile and tags, a colour table, MinIsWhite
   * and the nodata value. Default false.
   */
  stripMetadata?: boolean;
}

export const WRITE_OPTIONS = ['quality', 'white', 'stripMetadata'] as const;

export function checkWriteOptions({
  quality,
  white,
  stripMetadata,
}: WriteImageOptions): WriteImageOptions {
  return {
    quality: checkNumber('quality', quality, { min: 1, max: 100, whole: true }),
    white: checkNumber('white', white, { above: 0 }),
    stripMetadata: checkBoolean('stripMetadata', stripMetadata, false),
  };
}

async function readWritableImage(input: ImageInput, format: Format): Promise<Image> {
  const image = await readImageInput(input);
  if (image.profile !== undefined && !isNumericArray(image.profile)) {
    throw invalidOption('image.profile', 'a Uint8Array', image.profile);
  }
  const unfit = nonFinitePixel(image, { allowNaN: true });
  if (unfit) throw unfit;
  const missing = format.maximumBits && nonFinitePixel(image);
  if (missing) throw invalidInput(`${missing.message} Or write a .tiff file, which keeps it.`);
  return image;
}

function fitFormat(given: Image, format: Format, warnings: string[], white?: number): Image {
  const { name, maximumBits } = format;
  checkShapeFits(given, format);
  const image = describedAs(maximumBits ? applyGreyTable(given) : given, name);
  warnings.push(...lossWarnings(image, name, format.isBare));
  if (!maximumBits) return image;

  const fitted = toUnsigned(image, maximumBits, warnings, white);
  if (image.bands && image.channels > 1)
    warnings.push(`${name} has no bands, so they were stored as red, green and blue.`);
  if (name === 'JPEG' && isTransparent(fitted)) {
    throw invalidInput(
      'The image has transparent pixels, which JPEG cannot hold. Write a .png or .webp file.',
    );
  }
  if (['WebP', 'AVIF'].includes(name) && image.channels < 3 && image.profile) {
    warnings.push(`${name} stores grey as colour, so the grey colour profile was left out.`);
    return { ...fitted, profile: undefined };
  }
  return fitted;
}

const WRITE_BYTES = 2 ** 20;

/** The same bytes in fewer writes, for a file of many small pages. */
function* joinSmall(parts: Uint8Array[]): Generator<Uint8Array> {
  for (let start = 0, end = 1; start < parts.length; start = end++) {
    let bytes = parts[start].length;
    while (end < parts.length && (bytes += parts[end].length) <= WRITE_BYTES) end++;
    yield end - start === 1 ? parts[start] : Buffer.concat(parts.slice(start, end));
  }
}

/**
 * Writes an image atomically, in the format that the path ends in: .png, .jpg, .webp, .avif, .tiff, .fits,
 * .nii, .nii.gz or .npy. Samples, profile and metadata are stored as they are where the format can hold them. Where it cannot,
 * `warnings` says what was changed.
 */
export async function writeImage(
  path: FilePath,
  image: ImageInput,
  options: WriteImageOptions = {},
): Promise<{ warnings: string[] }> {
  const file = checkPath('writeImage', path);
  const format = checkImageName(file);
  checkOptionNames('writeImage', options, WRITE_OPTIONS);
  const { quality, white, stripMetadata } = checkWriteOptions(options);

  const warnings: string[] = [];
  const given = await readWritableImage(image, format);
  const fitted = fitFormat(stripMetadata ? withoutMetadata(given) : given, format, warnings, white);
  const parts = await format.encode(fitted, warnings, quality);
  await fillAtomically(file, async (handle) => {
    for (const part of joinSmall(parts)) await handle.writeFile(part);
  });
  return { warnings };
}
