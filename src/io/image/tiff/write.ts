// No library at hand writes stacks, bands, any tag, or a file that is larger than memory.
import type { FileHandle } from 'node:fs/promises';
import { promisify } from 'node:util';
import { constants, deflate, deflateSync, type ZlibOptions } from 'node:zlib';
import type { NumericArray } from '../../../core/vector.js';
import { extractChannels } from '../../../denoise/image/bands.js';
import type { TiffField } from '../../../denoise/image/metadata.js';
import type { Image, ImageHeader } from '../../../denoise/image/types.js';
import { bytesOf, isFloatDepth, type SampleDepth, sampleDepth } from '../samples.js';
import { pixelsLike } from '../../../denoise/image/pixel-arrays.js';
import { type Extent, packTiff, TiffContainer } from './container.js';
import { long, shorts, textOf } from './fields.js';
import { isImageJ } from './imagej.js';
import { type Layout, layOut } from './layout.js';
import { applyPredictor } from './packing.js';
import { COMPRESSION, TAG } from './tags.js';

export const TILE_SIDE = 256;
const STRIP_BYTES = 2 ** 18;
/** Node's pool has four threads, and each waiting block holds a compressor's memory. */
const BLOCKS_AT_ONCE = 8;
/** Below this, handing a block to another thread costs more than compressing it. */
const SMALL_BLOCK_BYTES = 2 ** 12;

/** Floats hardly compress without a predictor that few programs read. */
const compresses = (depth: SampleDepth): boolean => !isFloatDepth(depth);

/**
 * Faster Deflate settings, for very large images. Differences of single bytes have few repeats
 * other than runs.
 */
const fastDeflate = (pixelBytes: number): ZlibOptions => ({
  level: 1,
  strategy: pixelBytes === 1 ? constants.Z_RLE : constants.Z_DEFAULT_STRATEGY,
});

function compressionFields(isCompressed: boolean): TiffField[] {
  return [shorts(TAG.compression, COMPRESSION[isCompressed ? 'deflate' : 'none'])];
}

/** The channels that each set of a page's blocks holds. */
function planesOf(
  { samples, planar }: Layout,
  channel: number,
): { first: number; count: number }[] {
  if (!planar) return [{ first: channel, count: samples }];
  return Array.from({ length: samples }, (_, sample) => ({ first: channel + sample, count: 1 }));
}

/** Blocks of `rows` and `width`, from the top left of one plane, filled out with zeros if they are tiles. */
function* cutBlocks(
  { data, width, height, channels }: Image,
  block: { width: number; rows: number; isTile: boolean },
): Generator<NumericArray> {
  for (let top = 0; top < height; top += block.rows) {
    const rows = Math.min(block.rows, height - top);
    for (let left = 0; left < width; left += block.width) {
      const values = pixelsLike(data, (block.isTile ? block.rows : rows) * block.width * channels);
      const length = Math.min(block.width, width - left) * channels;
      for (let row = 0; row < rows; row++) {
        const start = ((top + row) * width + left) * channels;
        values.set(data.subarray(start, start + length), row * block.width * channels);
      }
      yield values;
    }
  }
}

async function compress(blocks: Iterable<NumericArray>, options?: ZlibOptions): Promise<Buffer[]> {
  const results: (Buffer | Promise<Buffer>)[] = [];
  for (const block of blocks) {
    const bytes = bytesOf(block);
    results.push(
      bytes.length < SMALL_BLOCK_BYTES
        ? // The copy lets go of zlib's much larger buffer.
          Buffer.from(deflateSync(bytes, options))
        : promisify(deflate)(bytes, { ...options, chunkSize: 2 ** 16 }),
    );
    await results[results.length - BLOCKS_AT_ONCE];
  }
  return Promise.all(results);
}

function* withPredictor(tiles: Iterable<NumericArray>, step: number): Generator<NumericArray> {
  for (const tile of tiles) {
    // A clamped array would not wrap.
    const values = tile.BYTES_PER_ELEMENT === 1 ? bytesOf(tile) : tile;
    applyPredictor(values, { length: TILE_SIDE * step, step });
    yield values;
  }
}

/** Whether ImageJ reads these pages rightly only if they are not compressed. */
function mustBePlain({ pages, samples, planar }: Layout, sampleBytes: number): boolean {
  // ImageJ reads all compressed 16-bit colour as three interleaved samples.
  if (sampleBytes === 2 && (samples === 4 || (samples === 3 && planar))) return true;
  // ImageJ assumes that the planes of its own stacks are contiguous and uncompressed.
  return pages[0].fields.some((field) => field.tag === TAG.description && isImageJ(textOf(field)));
}

/**
 * A whole file in strips, as the parts that follow each other in it. They have no predictor, which
 * ImageJ ignores beside Deflate before 1.53v, and refuses in 16-bit RGB since.
 */
export async function encodeTiff(
  image: Image,
  warnings: string[],
  { isCompressed = compresses(sampleDepth(image.data)) } = {},
): Promise<Uint8Array[]> {
  const { data, width, height, channels } = image;
  const layout = layOut(image, sampleDepth(data), warnings);
  isCompressed &&= !mustBePlain(layout, data.BYTES_PER_ELEMENT);
  const rowBytes = width * (layout.planar ? 1 : layout.samples) * data.BYTES_PER_ELEMENT;
  const rows = isCompressed ? Math.min(Math.ceil(STRIP_BYTES / rowBytes), height) : height;
  const storage = [long(TAG.stripRows, rows), ...compressionFields(isCompressed)];

  const pages = [];
  const length = width * height * channels;
  for (const { plane, channel, fields } of layout.pages) {
    const whole = { ...image, data: data.subarray(plane * length, (plane + 1) * length) };
    let blocks: Uint8Array[] = [];
    for (const { first, count } of planesOf(layout, channel)) {
      const part = { data: extractChannels(whole, first, count), width, height, channels: count };
      const strips = cutBlocks(part, { width, rows, isTile: false });
      blocks = blocks.concat(isCompressed ? await compress(strips) : [bytesOf(part.data)]);
    }
    pages.push({ fields: [...fields, ...storage], blocks });
  }
  return packTiff(pages);
}

/**
 * Writes one plane as a tiled BigTIFF, from its rows in order. Any reader of tiled BigTIFFs
 * supports the predictor.
 */
export class TiledWriter {
  private readonly container = new TiffContainer(true);
  private readonly layout: Layout;
  /** Where each block was written, by page and then by plane. */
  private readonly extents: Extent[][][];

  constructor(
    private readonly file: FileHandle,
    private readonly header: ImageHeader,
    private readonly depth: SampleDepth,
    warnings: string[],
  ) {
    this.layout = layOut(header, depth, warnings);
    this.extents = this.layout.pages.map(() => planesOf(this.layout, 0).map(() => []));
  }

  /** All but the last call must have whole rows of tiles. */
  async append(data: NumericArray): Promise<void> {
    const { width, channels } = this.header;
    const length = TILE_SIDE * width * channels;
    for (let start = 0; start < data.length; start += length) {
      const values = data.subarray(start, start + length);
      const whole = { data: values, width, height: values.length / (width * channels), channels };
      for (const [page, { channel }] of this.layout.pages.entries()) {
        for (const [plane, { first, count }] of planesOf(this.layout, channel).entries()) {
          const part = { ...whole, data: extractChannels(whole, first, count), channels: count };
          const tiles = cutBlocks(part, { width: TILE_SIDE, rows: TILE_SIDE, isTile: true });
          const blocks = compresses(this.depth)
            ? await compress(
                withPredictor(tiles, count),
                fastDeflate(count * data.BYTES_PER_ELEMENT),
              )
            : Array.from(tiles, bytesOf);
          const extents = blocks.map((block) => this.container.reserve(block));
          this.extents[page][plane].push(...extents);
          await this.writeAt(Buffer.concat(blocks), extents[0][0]);
        }
      }
    }
  }

  async finish(): Promise<void> {
    const storage = [
      long(TAG.tileWidth, TILE_SIDE),
      long(TAG.tileHeight, TILE_SIDE),
      ...compressionFields(compresses(this.depth)),
      ...(compresses(this.depth) ? [shorts(TAG.predictor, 2)] : []),
    ];
    const [end] = this.container.reserve(Buffer.alloc(0));
    const pages = this.layout.pages.map(({ fields }, page) => ({
      fields: [...fields, ...storage],
      extents: this.extents[page].flat(),
    }));
    await this.writeAt(this.container.directories(pages), end);
    await this.writeAt(this.container.header, 0);
  }

  /** On a nearly full disk, a write may store only a part, and only the next one fails. */
  private async writeAt(bytes: Buffer, position: number): Promise<void> {
    for (let done = 0; done < bytes.length;)
      done += (await this.file.write(bytes, done, bytes.length - done, position + done))
        .bytesWritten;
  }
}
