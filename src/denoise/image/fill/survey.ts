// What all blocks of a plane must share, gathered a band of rows at a time.
import { spreadIndices } from '../../../core/statistics.js';
import type { Image } from '../types.js';
import type { Gappy, Ranges } from './gaps.js';

const SAMPLES = 2 ** 14;
/** A pixel's roughness is measured against known pixels at most this far off. */
const REACH = 16;
/** For normal noise, the standard deviation over the mean magnitude. A mean of squares would be ruled by edges. */
const DEVIATION_RATIO = Math.sqrt(Math.PI / 2);
/**
 * The roughness to assume, as a share of the range, if the known pixels are too far apart to
 * measure it.
 */
const ASSUMED_ROUGHNESS = 0.01;

/**
 * A miss is a pixel's distance from the line between its neighbours. A jump gives only two pixels a
 * large one, whereas texture and blurred edges give all one. The mean square of the misses, over
 * their mean product two pixels apart, was 1 to 3 in photographs and terrain, and 5 to 42 in depth
 * maps.
 */
const LEAST_ISOLATION = 4.5;
/**
 * The least jump, as a share of the range. Smaller ones are more likely to be quantisation steps.
 */
const LEAST_JUMP = 0.02;
/** A jump of 1 makes a miss of 1/√6. */
const JUMP_RATIO = Math.sqrt(6);

function nextKnown(
  { image, known }: Gappy,
  pixel: number,
  axis: 'across' | 'down',
  sign: number,
): number | undefined {
  const { width, height } = image;
  const [stride, place, side] =
    axis === 'across' ? [1, pixel % width, width] : [width, Math.floor(pixel / width), height];
  const room = Math.min(sign < 0 ? place : side - 1 - place, REACH);
  for (let far = 1; far <= room; far++)
    if (known[pixel + sign * far * stride]) return pixel + sign * far * stride;
  return undefined;
}

/** How far a pixel lies off the line between two others, in a sum of its colours. White noise keeps its size. */
function missOf(
  { data, channels }: Image,
  weights: number[],
  before: number,
  pixel: number,
  after: number,
): number {
  const share = (after - pixel) / (after - before);
  const miss = weights.reduce((sum, weight, colour) => {
    const over = (other: number): number =>
      data[pixel * channels + colour] - data[other * channels + colour];
    return sum + weight * (share * over(before) + (1 - share) * over(after));
  }, 0);
  return Math.abs(miss) / Math.hypot(1, share, 1 - share);
}

export class Survey {
  readonly ranges: Ranges;
  /** The number of known pixels. */
  count = 0;
  private readonly misses: number[];
  private trials = 0;
  /** Sums over the first plane's misses at known pixels two apart. */
  private readonly pairs = { sum: 0, squares: 0, products: 0 };

  constructor(
    readonly basis: number[][],
    private readonly height: number,
  ) {
    this.ranges = basis.map(() => [Infinity, -Infinity]);
    this.misses = basis.map(() => 0);
  }

  /** The solvers see values less the middle of their range, over this. */
  get scale(): number {
    return Math.max(...this.ranges.map(([least, greatest]) => greatest / 2 - least / 2)) || 1;
  }

  /** For each plane, how far a known pixel lies off the line between its neighbours, scaled as white noise. */
  get roughness(): number[] {
    return this.misses.map((sum) =>
      this.trials > 0 ? (DEVIATION_RATIO * sum) / this.trials : ASSUMED_ROUGHNESS * this.scale,
    );
  }

  /** Whether it is smooth but for jumps, as a depth map is. */
  get hasJumps(): boolean {
    const { squares, products } = this.pairs;
    return (
      this.basis.length === 1 &&
      squares > LEAST_ISOLATION * products &&
      this.jump > LEAST_JUMP * 2 * this.scale
    );
  }

  /** The mean height of those jumps, weighted by their height. */
  get jump(): number {
    return (JUMP_RATIO * this.pairs.squares) / this.pairs.sum || 0;
  }

  add(rows: Gappy): void {
    const { known, image } = rows;
    const { data, height, channels } = image;
    for (const [colour, range] of this.ranges.entries()) {
      let [least, greatest] = range;
      let count = 0;
      for (let pixel = 0; pixel < known.length; pixel++) {
        if (!known[pixel]) continue;
        const value = data[pixel * channels + colour];
        if (value < least) least = value;
        if (value > greatest) greatest = value;
        count++;
      }
      this.ranges[colour] = [least, greatest];
      if (colour === 0) this.count += count;
    }
    const picks = Math.min(Math.ceil((SAMPLES * height) / this.height), known.length);
    for (const pixel of spreadIndices(picks, known.length)) {
      if (!known[pixel]) continue;
      this.measure(rows, pixel, 'across');
      this.measure(rows, pixel, 'down');
    }
  }

  private measure(rows: Gappy, pixel: number, axis: 'across' | 'down'): void {
    const next = (from: number | undefined, sign: number): number | undefined =>
      from === undefined ? from : nextKnown(rows, from, axis, sign);
    const [before, after] = [next(pixel, -1), next(pixel, 1)];
    if (before === undefined || after === undefined) return;
    const misses = this.basis.map((row) => missOf(rows.image, row, before, pixel, after));
    misses.forEach((miss, plane) => (this.misses[plane] += miss));
    this.trials++;

    const second = next(after, 1);
    const third = next(second, 1);
    if (second === undefined || third === undefined) return;
    const [near, far] = [misses[0], missOf(rows.image, this.basis[0], after, second, third)];
    this.pairs.sum += near + far;
    this.pairs.squares += near ** 2 + far ** 2;
    this.pairs.products += 2 * near * far;
  }
}
