// Reads PNG, JPEG, WebP and AVIF.
import type { Metadata } from 'sharp';
import type { ImageMetadata } from '../../denoise/image/metadata.js';
import type { Image } from '../../denoise/image/types.js';
import { invalidFile } from '../files.js';
import { avifExtras } from './containers/avif.js';
import { jpegExtras, jpegResolution } from './containers/jpeg.js';
import { countPngFrames, pngExtras, pngResolution } from './containers/png.js';
import { collapseGrey } from './convert.js';
import { EXIF_PREFIX, readExif, resolutionOf } from './exif.js';
import { uprightMetadata } from './orientation.js';
import type { SampleDepth } from './samples.js';
import { decodeSamples, isPlainSpace, openImage } from './sharp.js';
import { damaged, definedOnly, type ImageSource } from './source.js';
import { detachXmp, withoutColourSpace } from './xmp.js';

export const FORMAT_REMEDY = 'Use a PNG, JPEG, WebP, AVIF, TIFF, FITS, NIfTI, DICOM or .npy file.';
const FORMATS = ['png', 'jpeg', 'webp', 'avif'];
const SIGNATURE = /^(.PNG|\xff\xd8|RIFF....WEBP|....ftypavi)/s;

function checkHeader(path: string, bytes: Buffer, header: Metadata): void {
  const heif = header.compression === 'av1' ? 'avif' : 'heic';
  const format = header.format === 'heif' ? heif : header.format;
  if (!FORMATS.includes(format))
    throw invalidFile(path, `is in the ${format.toUpperCase()} format. ${FORMAT_REMEDY}`);
  const pages = format === 'png' ? countPngFrames(bytes) : (header.pages ?? 1);
  if (pages > 1 || bytes.toString('latin1', 4, 12) === 'ftypavis') {
    const count = pages > 1 ? pages : 'several';
    throw invalidFile(
      path,
      `has ${count} pages or frames. Save each as a file of its own, or all as a TIFF.`,
    );
  }
}

function extrasOf(bytes: Buffer, stored: Metadata): Pick<ImageMetadata, 'chunks' | 'omitted'> {
  const { format, exif, xmp, icc } = stored;
  if (format === 'png') return pngExtras(bytes, { exif: Boolean(exif), xmp: Boolean(xmp) });
  if (format === 'jpeg') return jpegExtras(bytes);
  return format === 'heif' ? avifExtras(bytes, Boolean(icc)) : {};
}

function metadataOf(bytes: Buffer, stored: Metadata): ImageMetadata | undefined {
  const { format, exif: block, orientation = 1 } = stored;
  const hasPrefix = block?.toString('latin1', 0, EXIF_PREFIX.length) === EXIF_PREFIX;
  const exif = block?.subarray(hasPrefix ? EXIF_PREFIX.length : 0);
  const fields = exif ? readExif(exif) : [];
  const own =
    format === 'png' ? pngResolution(bytes) : format === 'jpeg' ? jpegResolution(bytes) : undefined;
  const resolution = own && own.unit !== 'none' ? own : (resolutionOf(fields) ?? own);
  const { xmp, omitted: attached = [] } = stored.xmp ? detachXmp(stored.xmp.toString()) : {};
  const { chunks = [], omitted = [] } = extrasOf(bytes, stored);
  const names = [...new Set([...attached, ...omitted])];
  return uprightMetadata(
    {
      resolution,
      exif: fields.length > 0 ? exif : undefined,
      xmp: xmp && !isPlainSpace(stored) ? withoutColourSpace(xmp) : xmp,
      chunks: chunks.length > 0 ? chunks : undefined,
      omitted: names.length > 0 ? names : undefined,
    },
    orientation,
  );
}

export async function openPicture(
  path: string,
  bytes: Buffer,
  bands: boolean,
): Promise<ImageSource> {
  const refuse = (cause: unknown): never => {
    if (SIGNATURE.test(bytes.toString('latin1', 0, 12))) throw damaged(path, cause);
    throw invalidFile(path, `is not an image that can be read. ${FORMAT_REMEDY}`, cause);
  };
  const stored = await (await openImage(bytes)).metadata().catch(refuse);
  checkHeader(path, bytes, stored);
  const isPlain = isPlainSpace(stored);
  const { width, height } = stored.autoOrient;
  const extras = definedOnly({
    bands: bands || undefined,
    profile: isPlain && stored.icc ? new Uint8Array(stored.icc) : undefined,
    metadata: metadataOf(bytes, stored),
  });
  const header = { width, height, channels: isPlain ? stored.channels : 3, ...extras };
  const conversion = `${path} is in ${stored.space.toUpperCase()}, and was converted to 8-bit sRGB.`;
  return {
    header,
    depth: isPlain ? (stored.depth as SampleDepth) : 'uchar',
    isTurned: (stored.orientation ?? 1) > 1,
    warnings: isPlain ? [] : [conversion],
    async read() {
      const data = await decodeSamples(bytes).catch(refuse);
      const image: Image = { data, ...header, channels: data.length / (width * height) };
      return stored.isPalette ? collapseGrey(image) : image;
    },
  };
}
