// Any run of a page's rows, from the strips or tiles that it crosses.
import type { NumericArray } from '../../../core/vector.js';
import type { ByteSource } from '../../files.js';
import { SAMPLE_ARRAYS, type SampleDepth } from '../samples.js';
import { decodeBlocks, decodedDepth, isRaw, isRendered } from './codecs.js';
import { blockGrid, type Page, rowBytes, rowsInBlock } from './pages.js';
import { nodataOf } from './record.js';
import { PHOTOMETRIC } from './tags.js';

/** Blocks are decoded together up to this size. */
const BATCH_BYTES = 2 ** 24;

/** Rows of one block, and where they belong. */
interface Piece {
  block: number;
  channel: number;
  left: number;
  top: number;
  rows: number;
}

export function decodedChannels({ samples, photometric }: Page): number {
  return samples - Number(photometric === PHOTOMETRIC.cmyk);
}

export class PageRows {
  /**
   * The last decoded blocks that extend below the rows read, since the next rows are likely to need
   * them.
   */
  private unfinished = new Map<number, NumericArray>();
  /** Channels that one decoding gives. */
  private readonly together: number;
  /** The value of the pixels in a block that the file leaves out. */
  private readonly absent: number;

  constructor(
    private readonly path: string,
    private readonly source: ByteSource,
    private readonly page: Page,
  ) {
    this.together = page.planar && !isRendered(page) ? 1 : decodedChannels(page);
    this.absent = nodataOf(page) ?? 0;
  }

  /** Interleaved. */
  async read(first: number, count: number): Promise<NumericArray> {
    const { page } = this;
    const Samples = SAMPLE_ARRAYS[decodedDepth(page) as SampleDepth];
    const target = new Samples(count * page.width * decodedChannels(page));
    const [known, unfinished] = [this.unfinished, new Map<number, NumericArray>()];
    this.unfinished = unfinished;
    const take = (piece: Piece, samples: NumericArray): void => {
      this.paste(piece, samples, target, first, count);
      if (Math.min(piece.top + piece.rows, page.height) > first + count)
        unfinished.set(piece.block, known.get(piece.block) ?? samples.slice());
    };

    let batch: Piece[] = [];
    const flush = async (): Promise<void> => {
      if (batch.length === 0) return;
      const rows = batch.reduce((sum, piece) => sum + piece.rows, 0);
      let samples = await decodeBlocks(this.path, page, this.storedBytes(batch), rows);
      const rowLength = samples.length / rows;
      if (!(rowLength >= page.blockWidth * this.together))
        throw new Error('a block has too few pixels');
      for (const piece of batch) {
        take(piece, samples.subarray(0, piece.rows * rowLength));
        samples = samples.subarray(piece.rows * rowLength);
      }
      batch = [];
    };
    for (const piece of this.pieces(first, count)) {
      const held = known.get(piece.block);
      if (held) take(piece, held);
      else if (page.lengths[piece.block] === 0)
        take(piece, new Samples(piece.rows * page.blockWidth * this.together).fill(this.absent));
      else {
        batch.push(piece);
        // Only the last block of a batch may be short.
        const isFull = batch.length * piece.rows * rowBytes(page) >= BATCH_BYTES;
        if (isFull || piece.rows < page.blockHeight) await flush();
      }
    }
    await flush();
    return target;
  }

  private *pieces(first: number, count: number): Generator<Piece> {
    const { page } = this;
    const { across, down } = blockGrid(page);
    for (let channel = 0; channel < decodedChannels(page); channel += this.together) {
      for (
        let row = Math.floor(first / page.blockHeight);
        row * page.blockHeight < first + count;
        row++
      ) {
        let top = row * page.blockHeight;
        let end = top + rowsInBlock(page, row);
        if (isRaw(page)) [top, end] = [Math.max(top, first), Math.min(end, first + count)];
        for (let column = 0; column < across; column++) {
          const block = (channel * down + row) * across + column;
          yield { block, channel, left: column * page.blockWidth, top, rows: end - top };
        }
      }
    }
  }

  private storedBytes(pieces: Piece[]): Buffer[] {
    const { page, source } = this;
    const { offsets, lengths } = page;
    if (isRaw(page)) {
      const bytes = rowBytes(page);
      return pieces.map(({ block, top, rows }) =>
        source.read(offsets[block] + (top % page.blockHeight) * bytes, rows * bytes),
      );
    }
    const { across, down, planes } = blockGrid(page);
    const shifts = Array.from(
      { length: isRendered(page) ? planes : 1 },
      (_, at) => at * across * down,
    );
    return shifts.flatMap((shift) =>
      pieces.map(({ block }) => source.read(offsets[block + shift], lengths[block + shift])),
    );
  }

  private paste(
    { channel, left, top, rows }: Piece,
    samples: NumericArray,
    target: NumericArray,
    first: number,
    count: number,
  ): void {
    const { width, blockWidth } = this.page;
    const channels = decodedChannels(this.page);
    const step = samples.length / (rows * blockWidth);
    const columns = Math.min(blockWidth, width - left);
    for (let row = Math.max(top, first); row < Math.min(top + rows, first + count); row++) {
      const from = (row - top) * blockWidth * step;
      const to = ((row - first) * width + left) * channels + channel;
      if (step === channels && this.together === channels) {
        target.set(samples.subarray(from, from + columns * step), to);
        continue;
      }
      for (let sample = 0; sample < this.together; sample++) {
        for (let column = 0; column < columns; column++)
          target[to + column * channels + sample] = samples[from + column * step + sample];
      }
    }
  }
}
