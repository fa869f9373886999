// Colour tags and text, which are carried byte for byte, and so only within their own format.
import type { MetadataChunk } from '../../denoise/image/metadata.js';
import type { ImageHeader } from '../../denoise/image/types.js';

interface ChunkKind {
  /** What a warning calls it. */
  name: string;
  format: 'PNG' | 'JPEG';
  /** Whether it is needed to show the pixels. */
  isColour?: boolean;
}

const colour = (name: string): ChunkKind => ({ name, format: 'PNG', isColour: true });
const TEXT: ChunkKind = { name: 'text', format: 'PNG' };

export const CHUNK_KINDS: Record<string, ChunkKind | undefined> = {
  gAMA: colour('gamma (gAMA)'),
  cHRM: colour('colour primaries (cHRM)'),
  sRGB: colour('mark of sRGB'),
  cICP: colour('colour space and transfer curve (cICP)'),
  mDCV: colour('HDR mastering display (mDCV)'),
  cLLI: colour('HDR light levels (cLLI)'),
  tEXt: TEXT,
  zTXt: TEXT,
  iTXt: TEXT,
  COM: { name: 'comment', format: 'JPEG' },
  APP13: { name: 'IPTC', format: 'JPEG' },
};

export function chunksFor(format: string, chunks: MetadataChunk[] = []): MetadataChunk[] {
  return chunks.filter(({ type }) => CHUNK_KINDS[type]?.format === format);
}

/** Primaries and transfer curve as ITU-T H.273 numbers them. Undefined where they mean sRGB. */
export function colourSpaceChunk(primaries: number, transfer: number): MetadataChunk | undefined {
  const [BT709, UNSPECIFIED, SRGB_CURVE] = [1, 2, 13];
  const codes = [
    primaries === UNSPECIFIED ? BT709 : primaries,
    transfer === UNSPECIFIED ? SRGB_CURVE : transfer,
  ];
  if (codes[0] === BT709 && codes[1] === SRGB_CURVE) return undefined;
  // The samples are RGB, over their full range.
  return { type: 'cICP', bytes: Uint8Array.of(...codes, 0, 1) };
}

/**
 * The image's chunks that `format` cannot hold, except those whose meaning is implied without them.
 */
export function lostChunks({ profile, metadata }: ImageHeader, format: string): ChunkKind[] {
  const chunks = metadata?.chunks ?? [];
  const isOverruled = Boolean(profile) || chunks.some(({ type }) => type === 'sRGB');
  const isImplied = ({ type, bytes }: MetadataChunk): boolean =>
    type === 'sRGB' ||
    (isOverruled && (type === 'gAMA' || type === 'cHRM')) ||
    (type === 'cICP' && !profile && bytes[3] === 1 && !colourSpaceChunk(bytes[0], bytes[1]));
  return chunks
    .filter((chunk) => !isImplied(chunk))
    .flatMap(({ type }) => CHUNK_KINDS[type] ?? [])
    .filter((kind) => kind.format !== format);
}
