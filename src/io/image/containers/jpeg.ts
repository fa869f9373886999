// A JPEG's metadata, which is in segments at its start.
import type { ImageMetadata, MetadataChunk, Resolution } from '../../../denoise/image/metadata.js';
import { chunksFor } from '../chunks.js';
import { EXIF_PREFIX, exifWith, readExif, RESOLUTION_UNITS, soundResolution } from '../exif.js';
import { fieldOf, readInteger } from '../tiff/fields.js';

const [APP0, APP1, APP15, START_OF_SCAN] = [0xe0, 0xe1, 0xef, 0xda];
const CARRIED: Record<string, number> = { COM: 0xfe, APP13: 0xed };
const JFIF = 'JFIF\0';
const XMP_PREFIX = 'http://ns.adobe.com/xap/1.0/\0';
const LARGEST_SHORT = 65535;
/**
 * The prefixes of segments that are read elsewhere, or that only describe the old file's
 * compression.
 */
const ACCOUNTED_FOR = /^(JFIF|JFXX|AVI1|Exif|http:\/\/ns\.adobe\.com\/x|ICC_PROFILE|Adobe|Ducky)/;
const GAIN_MAP = 'urn:iso:std:iso:ts:21496';
/** The directory of the images that follow the first. Each has 16 bytes, whose first four give its kind. */
const MPF = { prefix: 'MPF\0', entries: 0xb002, entryBytes: 16, preview: 1 };

/** The segments before the pixels. */
function* segmentsOf(jpeg: Buffer): Generator<{ marker: number; body: Buffer }> {
  for (let start = jpeg.indexOf(0xff, 2); start >= 0 && start + 4 <= jpeg.length;) {
    const marker = jpeg[start + 1];
    if (marker === START_OF_SCAN) return;
    // A marker may be padded with more of its first byte.
    const end = marker === 0xff ? start + 1 : start + 2 + jpeg.readUInt16BE(start + 2);
    if (marker !== 0xff) yield { marker, body: jpeg.subarray(start + 4, end) };
    start = jpeg.indexOf(0xff, end);
  }
}

/** Whether any of the further images is more than a preview. */
function hasOtherImages(directory: Buffer): boolean {
  const entries = fieldOf(readExif(directory), MPF.entries)?.bytes ?? new Uint8Array();
  const isLittleEndian = directory.toString('latin1', 0, 2) === 'II';
  for (let at = MPF.entryBytes; at + 4 <= entries.length; at += MPF.entryBytes) {
    const kind = (readInteger(entries, isLittleEndian, at, 4) >>> 16) & 0xff;
    if (kind !== MPF.preview) return true;
  }
  return false;
}

export function jpegExtras(jpeg: Buffer): Pick<ImageMetadata, 'chunks' | 'omitted'> {
  const [chunks, omitted]: [MetadataChunk[], string[]] = [[], []];
  for (const { marker, body } of segmentsOf(jpeg)) {
    const start = body.toString('latin1', 0, 32);
    const type = Object.keys(CARRIED).find((name) => CARRIED[name] === marker);
    if (type) chunks.push({ type, bytes: new Uint8Array(body) });
    else if (start.startsWith(GAIN_MAP)) omitted.push('HDR gain map');
    else if (start.startsWith(MPF.prefix)) {
      if (!hasOtherImages(body.subarray(MPF.prefix.length))) continue;
      // Apple's gain map is announced only inside the gain map's own data.
      const isGainMap = [GAIN_MAP, 'hdrgm:', 'HDRGainMap'].some((mark) => jpeg.includes(mark));
      omitted.push(
        isGainMap ? 'HDR gain map' : 'second picture (a gain map, depth map or other view)',
      );
    } else if (marker >= APP0 && marker <= APP15 && !ACCOUNTED_FOR.test(start))
      omitted.push(`APP${marker - APP0} segment`);
  }
  return { chunks, omitted };
}

/** After the start of the image, a marker and a length. */
const hasJfif = (jpeg: Buffer): boolean => jpeg.toString('latin1', 6, 11) === JFIF;

export function jpegResolution(jpeg: Buffer): Resolution | undefined {
  if (!hasJfif(jpeg)) return undefined;
  const unit = RESOLUTION_UNITS[jpeg[13]] ?? 'none';
  return soundResolution({ x: jpeg.readUInt16BE(14), y: jpeg.readUInt16BE(16), unit });
}

function segment(marker: number, prefix: string, body: Uint8Array): Buffer | undefined {
  const bytes = Buffer.concat([Uint8Array.of(0xff, marker, 0, 0), Buffer.from(prefix), body]);
  if (bytes.length - 2 > LARGEST_SHORT) return undefined;
  bytes.writeUInt16BE(bytes.length - 2, 2);
  return bytes;
}

/** Writes the metadata, replacing the default resolution that libvips adds. */
export function embedInJpeg(jpeg: Buffer, metadata: ImageMetadata, warnings: string[]): Buffer {
  const { resolution, xmp } = metadata;
  const fits =
    resolution &&
    [resolution.x, resolution.y].every(
      (count) => Number.isInteger(count) && count <= LARGEST_SHORT,
    );
  const { x, y, unit } = fits ? resolution : ({ x: 1, y: 1, unit: 'none' } as const);
  const density = Uint8Array.of(1, 1, RESOLUTION_UNITS.indexOf(unit), x >> 8, x, y >> 8, y, 0, 0);
  const segments = [segment(APP0, JFIF, density)];
  const add = (name: string, prefix: string, body?: Uint8Array): void => {
    if (!body) return;
    segments.push(segment(APP1, prefix, body));
    if (!segments.at(-1))
      warnings.push(`JPEG holds 64 kB of ${name}, so the image's was left out.`);
  };
  add('EXIF', EXIF_PREFIX, fits ? metadata.exif : exifWith(metadata));
  add('XMP', XMP_PREFIX, xmp ? Buffer.from(xmp) : undefined);
  for (const { type, bytes } of chunksFor('JPEG', metadata.chunks))
    segments.push(segment(CARRIED[type], '', bytes));
  const rest = jpeg.subarray(hasJfif(jpeg) ? 4 + jpeg.readUInt16BE(4) : 2);
  return Buffer.concat([
    jpeg.subarray(0, 2),
    ...segments.filter((part) => part !== undefined),
    rest,
  ]);
}
