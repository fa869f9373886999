// The pages of a TIFF, from their directories.
import type { TiffField } from '../../../denoise/image/metadata.js';
import type { ByteSource } from '../../files.js';
import { numberOf, numbersOf, readDirectory, readInteger } from './fields.js';
import { COMPRESSION, PHOTOMETRIC, SAMPLE_FORMAT, STORAGE_TAGS, TAG } from './tags.js';

export interface Page {
  /** Where its directory is in the file. */
  position: number;
  littleEndian: boolean;
  width: number;
  height: number;
  samples: number;
  /** Each holds the distinct values among the samples: one, in all but odd files. */
  bits: number[];
  formats: number[];
  photometric: number;
  extraSamples?: number[];
  planar: boolean;
  compression: number;
  predictor: number;
  /** A block is a tile or a strip. */
  isTiled: boolean;
  blockWidth: number;
  blockHeight: number;
  offsets: number[];
  lengths: number[];
  isReduced: boolean;
  isMask: boolean;
  fields: TiffField[];
}

/** Bits of NewSubfileType. */
const [REDUCED, MASK] = [1, 4];
const BIG_TIFF = 43;

function describePage(fields: TiffField[], position: number, littleEndian: boolean): Page {
  const one = (tag: number, fallback: number): number => numberOf(fields, tag) ?? fallback;
  const has = (tag: number): boolean => numberOf(fields, tag) !== undefined;
  const [width, height, samples] = [one(TAG.width, 0), one(TAG.height, 0), one(TAG.samples, 1)];
  const distinct = (tag: number, fallback: number): number[] => [
    ...new Set([one(tag, fallback), ...numbersOf(fields, tag).slice(0, samples)]),
  ];
  const [isTiled, hasTiles] = [has(TAG.tileWidth), has(TAG.tileOffsets)];
  const kind = one(TAG.kind, 0);
  return {
    position,
    littleEndian,
    width,
    height,
    samples,
    bits: distinct(TAG.bits, 1),
    // 4 means that the writer did not know.
    formats: distinct(TAG.sampleFormat, 4).map((format) =>
      format === 4 ? SAMPLE_FORMAT.unsigned : format,
    ),
    photometric: one(TAG.photometric, samples === 3 ? PHOTOMETRIC.rgb : PHOTOMETRIC.minIsBlack),
    extraSamples: has(TAG.extraSamples) ? numbersOf(fields, TAG.extraSamples) : undefined,
    planar: samples > 1 && one(TAG.planar, 1) === 2,
    compression: one(TAG.compression, COMPRESSION.none),
    predictor: one(TAG.predictor, 1),
    isTiled,
    blockWidth: one(TAG.tileWidth, width),
    blockHeight: isTiled
      ? one(TAG.tileHeight, 0)
      : Math.min(one(TAG.stripRows, 0) || height, height),
    offsets: numbersOf(fields, hasTiles ? TAG.tileOffsets : TAG.stripOffsets),
    lengths: numbersOf(fields, hasTiles ? TAG.tileBytes : TAG.stripBytes),
    isReduced: (kind & REDUCED) !== 0 || one(TAG.oldKind, 1) === 2,
    isMask: (kind & MASK) !== 0,
    fields,
  };
}

/** The chain of pages; and where the first is only a preview, those nested under it. */
export function readPages(source: ByteSource): Page[] {
  const header = source.read(0, 16);
  const littleEndian = header.toString('latin1', 0, 2) === 'II';
  const bigTiff = readInteger(header, littleEndian, 2, 2) === BIG_TIFF;
  const word = bigTiff ? 8 : 4;
  const start = readInteger(header, littleEndian, word, word) || 0;

  const pages = new Map<number, Page>();
  const follow = (position: number): void => {
    while (position !== 0) {
      if (pages.has(position)) throw new Error('its pages form a loop');
      const { fields, cut, next } = readDirectory(source, position, { littleEndian, bigTiff });
      if (next === undefined || cut.some((tag) => STORAGE_TAGS.includes(tag)))
        throw new Error('its header points past its end');
      pages.set(position, describePage(fields, position, littleEndian));
      position = next;
    }
  };
  follow(start);
  const first = pages.get(start);
  if (!first) throw new Error('it has no pages');
  if ([...pages.values()].every((page) => page.isReduced)) {
    for (const position of numbersOf(first.fields, TAG.subdirectories))
      if (!pages.has(position)) follow(position);
  }
  return [...pages.values()];
}

/** Bytes in a row of one block, before compression. */
export function rowBytes({ blockWidth, samples, planar, bits }: Page): number {
  return Math.ceil((blockWidth * (planar ? 1 : samples) * bits[0]) / 8);
}

export function blockGrid(page: Page): { across: number; down: number; planes: number } {
  return {
    across: Math.ceil(page.width / page.blockWidth),
    down: Math.ceil(page.height / page.blockHeight),
    planes: page.planar ? page.samples : 1,
  };
}

/** Tiles are padded to their full size, but the last strip is not. */
export function rowsInBlock({ isTiled, blockHeight, height }: Page, blockRow: number): number {
  return isTiled ? blockHeight : Math.min(blockHeight, height - blockRow * blockHeight);
}
