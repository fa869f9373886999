// A reduced copy of a plane that is filled in blocks. A block cannot see across a wide hole, so pixels far
// from any known one take their values from this copy. What is left is narrow, and blocks agree on it.
import type { Bounds } from '../mask.js';
import type { Image, ImageHeader } from '../types.js';
import type { Gappy } from './gaps.js';

const SMALLEST_CELL = 16;
const MOST_CELLS = 2 ** 22;
/** A cell is remote if none within this many has a known pixel. */
const REMOTENESS = 2;

export function cellFor({ width, height }: ImageHeader): number {
  return Math.max(SMALLEST_CELL, 2 ** Math.ceil(Math.log2((width * height) / MOST_CELLS) / 2));
}

/** The three cells around a pixel along one axis, and their weights in a quadratic B-spline. */
function tapsOf(
  place: number,
  cell: number,
  cells: number,
): { places: number[]; weights: number[] } {
  const own = Math.floor(place / cell);
  const past = (place + 0.5) / cell - own;
  return {
    places: [Math.max(own - 1, 0), own, Math.min(own + 1, cells - 1)],
    weights: [(1 - past) ** 2 / 2, 0.5 + past * (1 - past), past ** 2 / 2],
  };
}

export class Overview {
  /** The mean of each cell's known pixels. Whoever fills it replaces the data. */
  readonly image: Image;
  /** The number of known pixels in each cell. */
  readonly counts: Int32Array;
  readonly cell: number;

  constructor(header: ImageHeader, channels: number) {
    this.cell = cellFor(header);
    const [width, height] = [header.width, header.height].map((side) =>
      Math.ceil(side / this.cell),
    );
    this.image = { data: new Float64Array(width * height * channels), width, height, channels };
    this.counts = new Int32Array(width * height);
  }

  add({ image, known }: Gappy, firstRow: number): void {
    const { cell, counts } = this;
    const { data: means, width: cells, channels: colours } = this.image;
    const { data, width, height, channels } = image;
    for (let row = 0; row < height; row++) {
      for (let left = 0; left < width; left += cell) {
        const at = Math.floor((firstRow + row) / cell) * cells + left / cell;
        const [start, end] = [row * width + left, row * width + Math.min(left + cell, width)];
        let count = 0;
        for (let pixel = start; pixel < end; pixel++) count += known[pixel];
        counts[at] += count;
        for (let colour = 0; colour < colours && count > 0; colour++) {
          const mean = means[at * colours + colour];
          let excess = 0;
          for (let pixel = start; pixel < end; pixel++)
            if (known[pixel]) excess += data[pixel * channels + colour] - mean;
          means[at * colours + colour] += excess / counts[at];
        }
      }
    }
  }

  private isRemote(row: number, column: number): boolean {
    const { width, height } = this.image;
    for (let y = Math.max(row - REMOTENESS, 0); y <= Math.min(row + REMOTENESS, height - 1); y++)
      for (
        let x = Math.max(column - REMOTENESS, 0);
        x <= Math.min(column + REMOTENESS, width - 1);
        x++
      )
        if (this.counts[y * width + x] > 0) return false;
    return true;
  }

  get hasRemote(): boolean {
    const { width } = this.image;
    return this.counts.some((_, at) => this.isRemote(Math.floor(at / width), at % width));
  }

  /** Calls `take` for each colour of each remote pixel of a window, which begins where a cell does. */
  eachRemote(
    { top, left, height, width }: Bounds,
    take: (pixel: number, colour: number, value: number) => void,
  ): void {
    const { cell, image } = this;
    const { data, channels } = image;
    const columns = Array.from({ length: width }, (_, x) => tapsOf(left + x, cell, image.width));
    for (let y = 0; y < height; y++) {
      const rows = tapsOf(top + y, cell, image.height);
      for (let start = 0; start < width; start += cell) {
        if (!this.isRemote(rows.places[1], columns[start].places[1])) continue;
        for (let colour = 0; colour < channels; colour++) {
          const [before, own, after] = columns[start].places.map((column) =>
            rows.places.reduce(
              (sum, row, tap) =>
                sum + rows.weights[tap] * data[(row * image.width + column) * channels + colour],
              0,
            ),
          );
          for (let x = start; x < Math.min(start + cell, width); x++) {
            const { weights } = columns[x];
            take(
              y * width + x,
              colour,
              weights[0] * before + weights[1] * own + weights[2] * after,
            );
          }
        }
      }
    }
  }
}
