// How the noise variance changes with the value, from small blocks all over an image.
import { mean, quantile, spreadIndices } from '../../../core/statistics.js';
import { sampleReader } from '../mask.js';
import type { Image } from '../types.js';

/**
 * A block holds 16 squares of 2 × 2 pixels, which estimate its variance to within about a third.
 */
const SIDE = 8;
const BLOCKS = 1500;
const LEVELS = 8;
/** A level of fewer blocks would be off by over a tenth. */
const FEWEST_BLOCKS = 12;
/** Noise has this share of a block's variance in its finest detail, or more. White noise has all, and texture about a tenth. */
const NOISE_LIKE = 0.35;

/** How far float32 rounding may move a value off a whole number of steps. */
const OFF_STEP = 1e-3;

export interface Level {
  value: number;
  variance: number;
}

export interface Levels {
  /** The noise levels of the blocks that look like noise, from dark to bright. */
  levels: Level[];
  /** The share of non-constant blocks that look like noise. */
  noisyShare: number;
  /** Over all blocks. */
  overall: Level;
  /** The range of the pixels that were read. */
  least: number;
  greatest: number;
  /** The step between their values, if all are a whole number of it above the least. */
  step?: number;
}

interface Block extends Level {
  isNoise: boolean;
}

function describeBlock(values: Float64Array, width: number): Block {
  const value = mean(values);
  let [details, squares, count] = [0, 0, 0];
  for (let top = 0; top < values.length; top += 2 * width) {
    for (let at = top; at < top + width; at += 2, count++)
      details += (values[at] - values[at + 1] - values[at + width] + values[at + width + 1]) ** 2;
  }
  for (const own of values) squares += (own - value) ** 2;
  const variance = details / (4 * count);
  return { value, variance, isNoise: variance > (NOISE_LIKE * squares) / values.length };
}

function latticeOf(blocks: Float64Array[]): Pick<Levels, 'least' | 'greatest' | 'step'> {
  let [least, second, greatest] = [Infinity, Infinity, -Infinity];
  for (const values of blocks) {
    for (const value of values) {
      if (value > greatest) greatest = value;
      if (value < least) [least, second] = [value, least];
      else if (value > least && value < second) second = value;
    }
  }
  const step = second - least;
  const isOnStep = (value: number): boolean =>
    Math.abs((value - least) / step - Math.round((value - least) / step)) < OFF_STEP;
  return {
    least,
    greatest,
    step: step < Infinity && blocks.every((values) => values.every(isOnStep)) ? step : undefined,
  };
}

/** `image` is one tall plane. Blocks with a pixel that is left out are passed over. Undefined if none is left. */
export function measureLevels(image: Image, mask?: Uint8Array): Levels | undefined {
  const { width, height } = image;
  const [across, down] = [width, height].map((side) => Math.min(SIDE, side - (side % 2)));
  if (across === 0 || down === 0) return undefined;
  const valueAt = sampleReader(image, mask);
  const [columns, rows] = [Math.floor(width / across), Math.floor(height / down)];
  const values = new Float64Array(across * down);
  const blocks: Block[] = [];
  const read: Float64Array[] = [];
  for (const [pick, place] of spreadIndices(
    Math.min(BLOCKS, columns * rows),
    columns * rows,
  ).entries()) {
    const corner = Math.floor(place / columns) * down * width + (place % columns) * across;
    for (let at = 0; at < values.length; at++)
      values[at] = valueAt(corner + Math.floor(at / across) * width + (at % across), pick);
    const block = describeBlock(values, across);
    if (!Number.isFinite(block.variance)) continue;
    blocks.push(block);
    read.push(values.slice());
  }
  if (blocks.length === 0) return undefined;

  const noisy = blocks.filter(({ isNoise }) => isNoise).sort((a, b) => a.value - b.value);
  const count = Math.min(Math.floor(noisy.length / FEWEST_BLOCKS), LEVELS);
  const summary = (some: Block[], typical: (values: number[]) => number): Level => ({
    value: typical(some.map(({ value }) => value)),
    variance: typical(some.map(({ variance }) => variance)),
  });
  const levels = Array.from({ length: count }, (_, level) =>
    summary(
      noisy.slice((level * noisy.length) / count, ((level + 1) * noisy.length) / count),
      (own) => quantile(own, 0.5),
    ),
  );
  const noisyShare = noisy.length / blocks.filter(({ variance }) => variance > 0).length || 0;
  return { levels, noisyShare, overall: summary(blocks, mean), ...latticeOf(read) };
}
