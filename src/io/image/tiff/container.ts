// The order of a TIFF that is written: the header, the blocks of pixels, then every directory.
import type { TiffField } from '../../../denoise/image/metadata.js';
import { encodeDirectory, encodeHeader, fieldOf, integers, TYPE } from './fields.js';
import { TAG } from './tags.js';

/** Where a block is, and its length. */
export type Extent = [offset: number, length: number];

/** Tracks the offsets in a file that its owner writes, which begins with `header`. */
export class TiffContainer {
  private size: number;
  private firstDirectory = 0;

  constructor(private readonly bigTiff: boolean) {
    this.size = this.header.length;
  }

  /** Valid only after `directories` has been called. */
  get header(): Buffer {
    return encodeHeader(this.firstDirectory, this.bigTiff);
  }

  /** The place of the next block. */
  reserve({ length }: Uint8Array): Extent {
    this.size += length;
    return [this.size - length, length];
  }

  /** The rest of the file. */
  directories(pages: { fields: TiffField[]; extents: Extent[] }[]): Buffer {
    const parts: Buffer[] = [Buffer.alloc(this.size % 2)];
    this.reserve(parts[0]);
    this.firstDirectory = this.size;
    for (const [index, { fields, extents }] of pages.entries()) {
      const tags = fieldOf(fields, TAG.tileWidth)
        ? [TAG.tileOffsets, TAG.tileBytes]
        : [TAG.stripOffsets, TAG.stripBytes];
      const type = this.bigTiff ? TYPE.long8 : TYPE.long;
      const places = tags.map((tag, column) =>
        integers(
          tag,
          type,
          extents.map((extent) => extent[column]),
        ),
      );
      const isLast = index === pages.length - 1;
      parts.push(encodeDirectory([...fields, ...places], this.size, this.bigTiff, { isLast }));
      this.reserve(parts[parts.length - 1]);
    }
    return Buffer.concat(parts);
  }
}

/** Past this many bytes of pixels, the directories might end beyond a classic TIFF's 4 GiB. */
const CLASSIC_BYTES = 3.9e9;

/** A whole file, as the parts that follow each other in it. */
export function packTiff(pages: { fields: TiffField[]; blocks: Uint8Array[] }[]): Uint8Array[] {
  const blocks = pages.flatMap((page) => page.blocks);
  const bytes = blocks.reduce((sum, { length }) => sum + length, 0);
  const container = new TiffContainer(bytes > CLASSIC_BYTES);
  const directories = container.directories(
    pages.map(({ fields, blocks }) => ({
      fields,
      extents: blocks.map((block) => container.reserve(block)),
    })),
  );
  return [container.header, ...blocks, directories];
}
