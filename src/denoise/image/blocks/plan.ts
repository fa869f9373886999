// How an image that is not held in memory is cut into blocks.
import { FusefitError } from '../../../core/errors.js';
import { checkNumber, invalidOption } from '../../../core/options.js';
import type { NumericArray } from '../../../core/vector.js';
import { type Tile, tileAround } from '../../../solvers/image/tiling.js';
import { describeSize } from '../check-image.js';
import type { ImageHeader } from '../types.js';

/** Cuts fall on multiples of this, so that a file's tiles are written whole. */
export const BLOCK_STEP = 256;
/**
 * At this size, margins repeat an eighth of the work, and a block with the widest margins still
 * fits one tile of the solver.
 */
const LARGEST_BLOCK = 2048;
/**
 * Rows are read a band at a time. A band holds at most this many bytes, but at least `BLOCK_STEP`
 * rows.
 */
const BAND_BYTES = 2 ** 27;
const LIMITS = { pixels: 2 ** 36, rowBytes: 2 ** 20 };

/** A plane whose rows can be read in any order. */
export interface RowSource {
  header: ImageHeader;
  sampleBytes: number;
  readRows(first: number, count: number): Promise<NumericArray>;
  /** 1 or 0 for each pixel. */
  readMask?(first: number, count: number): Promise<Uint8Array>;
  /** The standard deviation of each pixel. */
  readNoise?(first: number, count: number): Promise<Float64Array>;
}

export function checkBlockSize(size = LARGEST_BLOCK): number {
  checkNumber('blockSize', size, { min: BLOCK_STEP, max: LARGEST_BLOCK });
  if (size % BLOCK_STEP === 0) return size;
  throw invalidOption('blockSize', `a multiple of ${BLOCK_STEP}`, size);
}

const rowBytesOf = ({ header, sampleBytes }: RowSource): number =>
  header.width * header.channels * sampleBytes;

export function checkBlockLimits(name: string, source: RowSource): void {
  const { header } = source;
  const excess =
    header.width * header.height > LIMITS.pixels
      ? `${Math.floor(LIMITS.pixels / 1e9)} gigapixels`
      : rowBytesOf(source) > LIMITS.rowBytes &&
        `${LIMITS.rowBytes.toLocaleString('en')} bytes in a row`;
  if (!excess) return;
  throw new FusefitError(
    'TOO_LARGE',
    `${name} is ${describeSize(header)} pixels, over the limit of ${excess}. Cut it into parts.`,
  );
}

function cutSide(side: number, size: number, margin: number): Tile[] {
  return Array.from({ length: Math.ceil(side / size) }, (_, index) =>
    tileAround(index * size, Math.min((index + 1) * size, side), margin, side),
  );
}

/** Each pair of a band and a column is a block. A column's "rows" are its pixels across. */
export function planBlocks(
  source: RowSource,
  size: number,
  margin: number,
): { bands: Tile[]; columns: Tile[] } {
  const steps = Math.max(Math.floor(BAND_BYTES / rowBytesOf(source) / BLOCK_STEP), 1);
  return {
    bands: cutSide(source.header.height, Math.min(steps * BLOCK_STEP, size), margin),
    columns: cutSide(source.header.width, size, margin),
  };
}

/** Interleaved values, and a place in them. Its width and column count values, not pixels. */
export interface Window {
  values: NumericArray;
  width: number;
  row?: number;
  column?: number;
}

export function copyWindow(from: Window, to: Window, rows: number, columns: number): void {
  const startOf = ({ width, row = 0, column = 0 }: Window, at: number): number =>
    (row + at) * width + column;
  for (let row = 0; row < rows && columns > 0; row++) {
    const start = startOf(from, row);
    to.values.set(from.values.subarray(start, start + columns), startOf(to, row));
  }
}
