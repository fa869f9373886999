// A PNG's metadata, which is in chunks beside the pixels.
import type { ImageMetadata, MetadataChunk, Resolution } from '../../../denoise/image/metadata.js';
import { CHUNK_KINDS, chunksFor } from '../chunks.js';
import { exifWith, soundResolution } from '../exif.js';

const SIGNATURE_BYTES = 8;
const PER_METRE = { none: 1, inch: 1 / 0.0254, cm: 100 };

/** Chunks that hold the pixels, are read elsewhere, or no longer matter once the pixels change. */
const ACCOUNTED_FOR =
  /^(IHDR|PLTE|IDAT|IEND|tRNS|iCCP|eXIf|pHYs|acTL|fcTL|bKGD|hIST|sPLT|tIME|iDOT)$/;
const XMP_KEYWORD = 'XML:com.adobe.xmp\0';

/** The chunks before the first of type `last`: by default, before the pixels. */
function* chunksOf(
  png: Buffer,
  last = 'IDAT',
): Generator<{ type: string; start: number; end: number; body: Buffer }> {
  for (let start = SIGNATURE_BYTES, end; start + 12 <= png.length; start = end) {
    const type = png.toString('latin1', start + 4, start + 8);
    if (type === last) return;
    end = start + 12 + png.readUInt32BE(start);
    yield { type, start, end, body: png.subarray(start + 8, end - 4) };
  }
}

const findChunk = (png: Buffer, wanted: string): Buffer | undefined =>
  [...chunksOf(png)].find(({ type }) => type === wanted)?.body;

/** libvips reads an animated PNG as its first frame, and says nothing. */
export function countPngFrames(png: Buffer): number {
  return findChunk(png, 'acTL')?.readUInt32BE() ?? 1;
}

/** `has` says what libvips found, which is only what stands before the pixels. */
export function pngExtras(
  png: Buffer,
  has: { exif: boolean; xmp: boolean },
): Pick<ImageMetadata, 'chunks' | 'omitted'> {
  const [chunks, omitted]: [MetadataChunk[], string[]] = [[], []];
  const bits = Math.max(findChunk(png, 'IHDR')?.[8] ?? 8, 8);
  for (const { type: stored, body } of chunksOf(png, 'IEND')) {
    // Drafts of the standard ended these two in a small letter.
    const type = stored.replace(
      /^(mDCv|cLLi)$/,
      (name) => name.slice(0, 3) + name[3].toUpperCase(),
    );
    const isXmp = body.toString('latin1', 0, XMP_KEYWORD.length) === XMP_KEYWORD;
    if (isXmp && has.xmp) continue;
    if (CHUNK_KINDS[type]) chunks.push({ type, bytes: new Uint8Array(body) });
    else if (type === 'eXIf' && !has.exif) omitted.push('EXIF');
    else if (type === 'sBIT' ? body.some((used) => used < bits) : !ACCOUNTED_FOR.test(type))
      omitted.push(`${type.replace(/\W/g, '?')} chunk`);
  }
  return { chunks, omitted };
}

export function pngResolution(png: Buffer): Resolution | undefined {
  const body = findChunk(png, 'pHYs');
  if (body?.length !== 9) return undefined;
  const stored = [body.readUInt32BE(0), body.readUInt32BE(4)];
  if (body[8] === 0) return soundResolution({ x: stored[0], y: stored[1], unit: 'none' });
  // 600 dpi is stored as 23,622 a metre, and should come back as 600.
  const [x, y] = stored.map((count) => Math.round(count / PER_METRE.inch));
  const isInches = [x, y].every((dots, axis) => Math.abs(dots * PER_METRE.inch - stored[axis]) < 1);
  return soundResolution(
    isInches ? { x, y, unit: 'inch' } : { x: stored[0] / 100, y: stored[1] / 100, unit: 'cm' },
  );
}

/** zlib has this only from Node 20.15. */
function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

function chunk(type: string, body: Uint8Array): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), body, Buffer.alloc(4)]);
  bytes.writeUInt32BE(body.length);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

function densityChunk({ x, y, unit }: Resolution): Buffer | undefined {
  const exact = [x, y].map((count) => count * PER_METRE[unit]);
  const fits = (count: number): boolean =>
    count < 2 ** 31 && Math.abs(Math.round(count) / count - 1) < 1e-3;
  if (!exact.every(fits)) return undefined;
  const body = Buffer.alloc(9, Number(unit !== 'none'));
  exact.forEach((count, axis) => body.writeUInt32BE(Math.round(count), 4 * axis));
  return chunk('pHYs', body);
}

/** Writes the metadata, replacing the default resolution that libvips adds. */
export function embedInPng(png: Buffer, metadata: ImageMetadata): Buffer {
  const { resolution, xmp } = metadata;
  const density = resolution && densityChunk(resolution);
  const exif = density ? metadata.exif : exifWith(metadata);
  const chunks = [...chunksOf(png)];
  // A PNG may not have both this mark and a profile.
  const hasProfile = chunks.some(({ type }) => type === 'iCCP');
  const carried = chunksFor('PNG', metadata.chunks).filter(
    ({ type }) => !(hasProfile && type === 'sRGB'),
  );
  return Buffer.concat([
    png.subarray(0, SIGNATURE_BYTES),
    ...chunks
      .filter(({ type }) => type !== 'pHYs')
      .map(({ start, end }) => png.subarray(start, end)),
    ...carried.map(({ type, bytes }) => chunk(type, bytes)),
    ...(density ? [density] : []),
    ...(exif ? [chunk('eXIf', exif)] : []),
    ...(xmp ? [chunk('iTXt', Buffer.from(`${XMP_KEYWORD}\0\0\0\0${xmp}`))] : []),
    png.subarray(chunks[chunks.length - 1].end),
  ]);
}
