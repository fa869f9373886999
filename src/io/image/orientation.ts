// Turns an image upright, with what its metadata says of its sides.
import type { NumericArray } from '../../core/vector.js';
import type { ImageMetadata } from '../../denoise/image/metadata.js';
import type { Image } from '../../denoise/image/types.js';
import { pixelsLike } from '../../denoise/image/pixel-arrays.js';
import { isTransposing, uprightExif } from './exif.js';
import { definedOnly } from './source.js';
import { uprightXmp } from './xmp.js';

export function uprightMetadata(
  metadata: ImageMetadata,
  orientation: number,
): ImageMetadata | undefined {
  const { exif, xmp, resolution } = metadata;
  return definedOnly({
    ...metadata,
    exif: exif && uprightExif(exif, orientation),
    xmp: xmp && uprightXmp(xmp, isTransposing(orientation)),
    resolution:
      resolution && isTransposing(orientation)
        ? { ...resolution, x: resolution.y, y: resolution.x }
        : resolution,
  });
}

/** The pixels of every plane, as EXIF's `orientation` says that they are to be shown. */
export function uprightPixels(
  { data, width, height, channels }: Image,
  orientation: number,
): NumericArray {
  const upright = pixelsLike(data, data.length);
  const [flipsColumns, flipsRows] = [
    [2, 3, 7, 8],
    [3, 4, 6, 7],
  ].map((those) => those.includes(orientation));
  const [rowStep, columnStep] = isTransposing(orientation) ? [1, height] : [width, 1];
  for (let plane = 0, from = 0; from < data.length; plane += width * height) {
    for (let row = 0; row < height; row++) {
      const start = plane + (flipsRows ? height - 1 - row : row) * rowStep;
      for (let column = 0; column < width; column++) {
        const to = channels * (start + (flipsColumns ? width - 1 - column : column) * columnStep);
        for (let channel = 0; channel < channels; channel++) upright[to + channel] = data[from++];
      }
    }
  }
  return upright;
}
