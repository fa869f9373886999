// The formats that can be written, and what each holds.
import { buffer } from 'node:stream/consumers';
import { createGzip } from 'node:zlib';
import type { Sharp } from 'sharp';
import { FusefitError, invalidInput } from '../../core/errors.js';
import type { Image, ImageHeader } from '../../denoise/image/types.js';
import { embedInJpeg } from './containers/jpeg.js';
import { embedInPng } from './containers/png.js';
import { embedInWebp } from './containers/webp.js';
import { endingOf } from './endings.js';
import { exifWith } from './exif.js';
import { encodeNpy } from './npy.js';
import { openImage } from './sharp.js';
import { encodeTiff } from './tiff/write.js';

export interface Format {
  name: string;
  extensions: string[];
  /**
   * The most bits of an unsigned sample, in a format for pictures. Absent if any samples, bands and
   * stacks can be stored.
   */
  maximumBits?: number;
  maximumSide?: number;
  /** It has no place for a picture's metadata, nor for a world file. */
  isBare?: boolean;
  /** The file, as the parts that follow each other in it. */
  encode(image: Image, warnings: string[], quality?: number): Promise<Uint8Array[]>;
}

/** sharp's raw input takes no colour profile, so pixels reach it as a plain TIFF. */
async function toSharp({ data, width, height, channels, profile }: Image): Promise<Sharp> {
  const parts = await encodeTiff({ data, width, height, channels, profile }, [], {
    isCompressed: false,
  });
  const [grey, colour] = data.BYTES_PER_ELEMENT === 1 ? ['b-w', 'srgb'] : ['grey16', 'rgb16'];
  const pipeline = await openImage(Buffer.concat(parts));
  return pipeline.toColourspace(channels < 3 ? grey : colour).keepIccProfile();
}

async function encodePng(image: Image, compressionLevel: number): Promise<Buffer> {
  const png = (await toSharp(image)).png({
    adaptiveFiltering: compressionLevel > 0,
    compressionLevel,
  });
  return embedInPng(await png.toBuffer(), image.metadata ?? {});
}

export const TIFF: Format = {
  name: 'TIFF',
  extensions: ['.tif', '.tiff', '.btf', '.tf8'],
  encode: (image, warnings) => encodeTiff(image, warnings),
};

const FITS: Format = {
  name: 'FITS',
  extensions: ['.fits', '.fit', '.fts'],
  isBare: true,
  encode: async (image, warnings) => (await import('./fits/write.js')).encodeFits(image, warnings),
};

const NIFTI: Format = {
  name: 'NIfTI',
  extensions: ['.nii'],
  isBare: true,
  encode: async (image, warnings) =>
    (await import('./nifti/write.js')).encodeNifti(image, warnings),
};

const gzipped = (format: Format): Format => ({
  ...format,
  extensions: format.extensions.map((ending) => `${ending}.gz`),
  async encode(image, warnings) {
    // The fastest level, as nibabel has it.
    const stream = createGzip({ level: 1 });
    for (const part of await format.encode(image, warnings)) stream.write(part);
    return [await buffer(stream.end())];
  },
});

const FORMATS: Format[] = [
  {
    name: 'PNG',
    extensions: ['.png'],
    maximumBits: 16,
    encode: async (image) => [await encodePng(image, 4)],
  },
  {
    name: 'JPEG',
    extensions: ['.jpg', '.jpeg'],
    maximumBits: 8,
    maximumSide: 65500,
    async encode(image, warnings, quality = 95) {
      // Optimised coding saves 2% of the file, and takes eight times as long.
      const options = { quality, chromaSubsampling: '4:4:4', optimiseCoding: false };
      const jpeg = await (await toSharp(image)).removeAlpha().jpeg(options).toBuffer();
      return [embedInJpeg(jpeg, image.metadata ?? {}, warnings)];
    },
  },
  {
    name: 'WebP',
    extensions: ['.webp'],
    maximumBits: 8,
    maximumSide: 16383,
    async encode(image, _, quality) {
      const options = quality ? { quality } : { lossless: true, exact: true, effort: 2 };
      const webp = await (await toSharp(image)).webp(options).toBuffer();
      return [embedInWebp(webp, image.metadata ?? {}, image)];
    },
  },
  {
    name: 'AVIF',
    extensions: ['.avif'],
    maximumBits: 8,
    maximumSide: 16384,
    async encode(image, _, quality = 90) {
      // libvips moves metadata into the container's boxes, if it comes with the pixels.
      const [exif, xmp] = [exifWith(image.metadata ?? {}), image.metadata?.xmp];
      const png = await encodePng({ ...image, metadata: { exif, xmp } }, 0);
      const pipeline = (await openImage(png)).keepIccProfile();
      if (exif) pipeline.keepExif();
      if (xmp) pipeline.keepXmp();
      return [await pipeline.avif({ quality, effort: 1 }).toBuffer()];
    },
  },
  TIFF,
  { name: 'NumPy', extensions: ['.npy'], isBare: true, encode: encodeNpy },
  ...[FITS, NIFTI].flatMap((format) => [format, gzipped(format)]),
];

function findFormat(path: string): Format | undefined {
  return FORMATS.find(({ extensions }) => extensions.includes(endingOf(path).toLowerCase()));
}

export function isImageName(path: string): boolean {
  return findFormat(path) !== undefined;
}

/** The format that a file's name asks for. */
export function checkImageName(path: string): Format {
  const format = findFormat(path);
  if (format) return format;
  const problem = /\.dcm$/i.test(path)
    ? `DICOM can be read, but not written as ${path}`
    : `Cannot tell an image format from the name ${path}`;
  throw invalidInput(
    `${problem}. End it in .png, .jpg, .webp, .avif, .tiff, .fits, .nii, .nii.gz or .npy.`,
  );
}

/** Refuses an image whose shape the format cannot hold. */
export function checkShapeFits(image: ImageHeader, format: Format): void {
  const { width, height, channels, bands, depth = 1 } = image;
  const { name, maximumBits, maximumSide = Infinity } = format;
  if (Math.max(width, height) > maximumSide) {
    throw new FusefitError(
      'TOO_LARGE',
      `The image is ${width} × ${height} pixels, and ${name} holds ${maximumSide} a side. Write a .png or .tiff file.`,
    );
  }
  const hasOddBands =
    bands && ((channels !== 1 && channels !== 3) || image.alphaBand !== undefined);
  if (maximumBits && (depth > 1 || hasOddBands)) {
    const excess = depth > 1 ? `${depth} planes` : `${channels} bands`;
    throw invalidInput(
      `The image has ${excess}, which ${name} cannot hold. Write a .tiff or .npy file.`,
    );
  }
}
