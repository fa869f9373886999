// EXIF, which is a TIFF directory with no pixels; and the resolution and orientation that both state.
import { isDeepStrictEqual } from 'node:util';
import type { ImageMetadata, Resolution, TiffField } from '../../denoise/image/metadata.js';
import { bufferSource } from '../files.js';
import {
  encodeDirectory,
  encodeHeader,
  fieldOf,
  fraction,
  numberOf,
  readDirectory,
  readInteger,
  shorts,
  type StoredField,
} from './tiff/fields.js';
import { TAG } from './tiff/tags.js';

/** What stands before the directory in a JPEG. */
export const EXIF_PREFIX = 'Exif\0\0';
export const RESOLUTION_TAGS: number[] = [TAG.xResolution, TAG.yResolution, TAG.resolutionUnit];
export const RESOLUTION_UNITS = ['none', 'inch', 'cm'] as const;

/** The resolution, or undefined if it carries no information. */
export function soundResolution(resolution: Resolution): Resolution | undefined {
  const { x, y, unit } = resolution;
  const isSound = [x, y].every((value) => value > 0 && value < 2 ** 32);
  return isSound && (unit !== 'none' || x !== 1 || y !== 1) ? resolution : undefined;
}

export function resolutionOf(fields: TiffField[]): Resolution | undefined {
  const [x = 0, y = x, unit = 2] = RESOLUTION_TAGS.map((tag) => numberOf(fields, tag));
  return soundResolution({ x, y, unit: RESOLUTION_UNITS[unit - 1] ?? 'none' });
}

export function resolutionFields({ x, y, unit }: Resolution): TiffField[] {
  return [
    fraction(TAG.xResolution, x),
    fraction(TAG.yResolution, y),
    shorts(TAG.resolutionUnit, RESOLUTION_UNITS.indexOf(unit) + 1),
  ];
}

const isLittleEndian = (exif: Uint8Array): boolean => exif[0] === 'I'.charCodeAt(0);

export function readExif(exif: Uint8Array): StoredField[] {
  const [source, littleEndian] = [bufferSource(exif), isLittleEndian(exif)];
  const start = readInteger(source.read(4, 4), littleEndian);
  return readDirectory(source, start, { littleEndian, bigTiff: false }).fields;
}

export function encodeExif(fields: TiffField[]): Uint8Array {
  const header = encodeHeader(8, false);
  return new Uint8Array(Buffer.concat([header, encodeDirectory(fields, header.length, false)]));
}

/** For a format that has no place of its own for this resolution. */
export function exifWith({ exif, resolution }: ImageMetadata): Uint8Array | undefined {
  const fields = exif ? readExif(exif) : [];
  if (!resolution || isDeepStrictEqual(resolutionOf(fields), resolution)) return exif;
  const others = fields.filter(({ tag }) => !RESOLUTION_TAGS.includes(tag));
  return encodeExif([...others, ...resolutionFields(resolution)]);
}

/** Orientations from 5 to 8 exchange rows and columns. */
export const isTransposing = (orientation: number): boolean => orientation >= 5;

/**
 * Resets the orientation, for pixels that have been turned upright. No field moves, since makers'
 * notes hold offsets.
 */
export function uprightExif(stored: Uint8Array, orientation: number): Uint8Array {
  const exif = new Uint8Array(stored);
  const view = new DataView(exif.buffer);
  const [fields, littleEndian] = [readExif(exif), isLittleEndian(exif)];
  const set = (field: StoredField | undefined, value = 0): void => {
    if (field?.bytes.length === 2) view.setUint16(field.position, value, littleEndian);
    if (field?.bytes.length === 4) view.setUint32(field.position, value, littleEndian);
  };
  const stated = numberOf(fields, TAG.orientation) ?? 1;
  set(fieldOf(fields, TAG.orientation), 1);
  if (fields.length > 0 && Math.max(stated, orientation) > 1) {
    // Unlinks the thumbnail, which would now lie on its side.
    const start = view.getUint32(4, littleEndian);
    const link = start + 2 + 12 * view.getUint16(start, littleEndian);
    exif.fill(0, link, link + 4);
  }
  if (!isTransposing(orientation)) return exif;

  const camera = fieldOf(fields, TAG.exif)?.fields ?? [];
  set(fieldOf(camera, TAG.exifWidth), numberOf(camera, TAG.exifHeight));
  set(fieldOf(camera, TAG.exifHeight), numberOf(camera, TAG.exifWidth));
  const [x, y] = RESOLUTION_TAGS.map((tag) => fieldOf(fields, tag));
  if (x?.bytes.length === 8 && y?.bytes.length === 8) {
    exif.set(stored.subarray(y.position, y.position + 8), x.position);
    exif.set(stored.subarray(x.position, x.position + 8), y.position);
  }
  return exif;
}
