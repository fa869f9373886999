// Replaces hot, dead and salt-and-pepper values, one colour at a time. All others stay as they are,
// which is what a median filter cannot do. Lines a pixel wide are kept.
import { quantile, spreadIndices } from '../../core/statistics.js';
import { colourCount, isFloat } from './check-image.js';
import type { Image } from './types.js';

/** The eight neighbours in turn round a pixel, so that opposite ones are four apart. */
const DOWN = [-1, -1, -1, 0, 1, 1, 1, 0];
const ACROSS = [-1, 0, 1, 1, 1, 0, -1, -1];
/** Pairs of neighbours that give the typical difference. */
const SAMPLED_PAIRS = 5000;
/** An outlier lies this many typical differences beyond its neighbours: about five deviations of noise. */
const OUTLIER_DIFFERENCES = 4;
/** And this many times their own spread, so that texture is left alone. */
const OUTLIER_SPREADS = 1.5;
/** A group of odd values larger than this is part of the picture. */
const LARGEST_GROUP = 3;
/** Dense impulses touch by chance. This times the share of lone ones outnumbers all but 0.1% of their groups. */
const GROUP_BY_DENSITY = 400;

/** One colour of an image. */
class Channel {
  /** 1 where the value is not to be trusted. */
  readonly flagged: Uint8Array;
  /** The median difference between neighbours: about one deviation of the noise. */
  readonly difference: number;
  private readonly isWhole: boolean;

  constructor(
    readonly image: Image,
    readonly colour: number,
    readonly kept?: Uint8Array,
  ) {
    const pixels = image.width * image.height;
    this.flagged = new Uint8Array(pixels);
    this.isWhole = !isFloat(image);
    const differences = [0];
    for (const pixel of spreadIndices(Math.min(SAMPLED_PAIRS, 4 * pixels), pixels - 1)) {
      if (pixels > 1 && (!kept || kept[pixel]))
        differences.push(Math.abs(this.at(pixel + 1) - this.at(pixel)));
    }
    this.difference = Math.max(quantile(differences, 0.5), Number(this.isWhole));
  }

  at(pixel: number): number {
    return this.image.data[pixel * this.image.channels + this.colour];
  }

  /** −1 outside the image or the mask. */
  neighbour(pixel: number, turn: number, distance = 1): number {
    const { width, height } = this.image;
    const row = Math.floor(pixel / width) + distance * DOWN[turn];
    const column = (pixel % width) + distance * ACROSS[turn];
    const isInside = row >= 0 && row < height && column >= 0 && column < width;
    return isInside && (!this.kept || this.kept[row * width + column]) ? row * width + column : -1;
  }

  neighbours(pixel: number): number[] {
    return DOWN.map((_, turn) => this.neighbour(pixel, turn)).filter((other) => other >= 0);
  }

  /** From the nearest trusted values in each direction, weighing most those that agree across the pixel. */
  private interpolate(pixel: number): number {
    let sum = 0;
    let total = 0;
    const lone: number[] = [];
    for (let turn = 0; turn < 4; turn++) {
      const [one, other] = [this.trusted(pixel, turn), this.trusted(pixel, turn + 4)];
      if (Number.isNaN(one + other)) lone.push(...[one, other].filter(Number.isFinite));
      else {
        const agreement =
          1 / (1 + Math.abs(one - other) / (2 * this.difference || Number.MIN_VALUE));
        const weight = (agreement ** 2 + Number.EPSILON) / (turn % 2 ? 1 : 3);
        sum += (weight * (one + other)) / 2;
        total += weight;
      }
    }
    return total > 0 ? sum / total : lone.length > 0 ? quantile(lone, 0.5) : this.at(pixel);
  }

  private trusted(pixel: number, turn: number): number {
    for (let distance = 1; distance <= 3; distance++) {
      const other = this.neighbour(pixel, turn, distance);
      if (other < 0) break;
      if (!this.flagged[other]) return this.at(other);
    }
    return NaN;
  }

  replace(pixels: number[]): void {
    for (const pixel of pixels) this.flagged[pixel] = 1;
    for (const pixel of pixels) {
      const value = this.interpolate(pixel);
      // Noise that is merely clipped stays, or dark areas would brighten.
      if (Math.abs(value - this.at(pixel)) <= 2 * this.difference) continue;
      this.image.data[pixel * this.image.channels + this.colour] = this.isWhole
        ? Math.round(value)
        : value;
    }
    this.flagged.fill(0);
  }
}

/** Small connected groups of one of the two ends of the range. */
function saturatedSpecks(channel: Channel, range: number[]): number[] {
  const { kept, flagged } = channel;
  const seen = new Uint8Array(flagged.length);
  const groups: number[][] = [];
  const mostEver = LARGEST_GROUP + GROUP_BY_DENSITY / 10;
  for (let pixel = 0; pixel < seen.length; pixel++) {
    const value = channel.at(pixel);
    if ((value !== range[0] && value !== range[1]) || seen[pixel] || (kept && !kept[pixel]))
      continue;
    const [group, waiting] = [[] as number[], [pixel]];
    seen[pixel] = 1;
    for (let member; (member = waiting.pop()) !== undefined;) {
      if (group.length <= mostEver) group.push(member);
      for (let turn = 0; turn < 8; turn++) {
        const other = channel.neighbour(member, turn);
        if (other < 0 || seen[other] || channel.at(other) !== value) continue;
        seen[other] = 1;
        waiting.push(other);
      }
    }
    if (group.length <= mostEver) groups.push(group);
  }
  const lone = groups.filter(({ length }) => length === 1).length / (2 * seen.length);
  const largest = Math.min(LARGEST_GROUP + GROUP_BY_DENSITY * lone, mostEver, seen.length / 4);
  return groups.filter(({ length }) => length <= Math.max(largest, 1)).flat();
}

/** Whether a value stands far above (`side` 1) or below (−1) its neighbours, in a small group at most. */
function standsOut(channel: Channel, pixel: number, side: number): boolean {
  const height = (at: number): number => side * channel.at(at);
  const around = channel
    .neighbours(pixel)
    .map(height)
    .sort((a, b) => b - a);
  if (around.length < 2) return false;
  const fellows = Math.min(LARGEST_GROUP, Math.ceil(around.length / 2)) - 1;
  const highest = around[fellows];
  const spread = highest - around[Math.max(around.length - 2, fellows)];
  const margin = Math.max(OUTLIER_SPREADS * spread, OUTLIER_DIFFERENCES * channel.difference);
  if (height(pixel) <= highest + margin) return false;

  const group = new Set([pixel]);
  for (const member of group) {
    for (const other of channel.neighbours(member)) {
      if (2 * height(other) > height(pixel) + highest) group.add(other);
    }
    if (group.size > LARGEST_GROUP) return false;
  }
  return true;
}

function outliers(channel: Channel): number[] {
  const { kept, flagged, image } = channel;
  const least = OUTLIER_DIFFERENCES * channel.difference;
  const steps = [-image.width, -1, 1, image.width];
  const found: number[] = [];
  for (let pixel = 0; pixel < flagged.length; pixel++) {
    // An outlier is that far from at least two of its four nearest neighbours, or is on the border.
    const value = channel.at(pixel);
    let above = 0;
    let below = 0;
    for (let step = 0; step < 4; step++) {
      const other = pixel + steps[step];
      const rise = other < 0 || other >= flagged.length ? NaN : value - channel.at(other);
      if (!(rise <= least)) above++;
      if (!(rise >= -least)) below++;
    }
    if (kept && !kept[pixel]) continue;
    if ((above > 1 && standsOut(channel, pixel, 1)) || (below > 1 && standsOut(channel, pixel, -1)))
      found.push(pixel);
  }
  return found;
}

/** In place. `range` is the least and the greatest colour value. */
export function replaceImpulses(image: Image, range: number[], kept?: Uint8Array): void {
  for (let colour = 0; colour < colourCount(image); colour++) {
    const channel = new Channel(image, colour, kept);
    channel.replace(saturatedSpecks(channel, range));
    channel.replace(outliers(channel));
  }
}
