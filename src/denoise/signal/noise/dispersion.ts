// How much more counts vary than their loss implies. A point's variance is taken to be
// (constant + slope·expected count) times the loss's: quasi-Poisson if the slope is 0, and negative
// binomial or beta-binomial if the constant is 1.
import { sumOver } from '../../../core/vector.js';
import { LOSSES } from '../../../solvers/signal/losses.js';
import { weightedMean } from '../../../solvers/signal/stack.js';
import type { Observed } from './observed.js';

/** The difference of two neighbours that should have one level. */
export interface Contrast {
  /** Its square, as a multiple of the variance that the loss implies. */
  ratio: number;
  /** The variance of either neighbour under the loss: for the Poisson loss, the expected count. */
  variance: number;
}

export interface Dispersion {
  constant: number;
  slope: number;
  /** The standard error of the logarithm of `constant` or `slope`. */
  error: number;
}

/**
 * A contrast is excluded as a step or spike if its ratio exceeds this many times Σ ratio²/Σ ratio
 * of the smaller ones: 5σ in normal noise.
 */
const OUTLYING = 8;
/** At most this share of the contrasts is excluded. */
const OUTLYING_SHARE = 0.05;
/** The standard errors needed to accept a slope, and to accept a correlation. */
const [SIGNIFICANT, CORRELATED] = [3, 2];
/**
 * Correlation must show in short blocks, which faint steps hardly affect, and is then measured up
 * to the largest block.
 */
const [SHORT_BLOCK, LARGEST_BLOCK] = [4, 32];
const FEWEST_BLOCKS = 12;
const ROUNDS = 4;
/** Fewer runs of zeros than this may be real segments, and are not taken as zero inflation. */
const FEWEST_ZEROS = 4;
/** The zero-inflation factor is raised by `step` at a time, up to `most`. */
const INFLATION = { step: 1.1, most: 4 };

/**
 * `level` is the rate about which both neighbours vary. Undefined if the loss implies no variance
 * there.
 */
export function contrastOf(
  { loss = 'squared' }: Pick<Observed, 'loss'>,
  difference: number,
  weight: number,
  otherWeight: number,
  level: number,
): Contrast | undefined {
  const variance = LOSSES[loss].variance(level);
  const joint = 1 / (1 / weight + 1 / otherWeight);
  if (!(variance > 0)) return undefined;
  return { ratio: (joint * difference * difference) / variance, variance: 2 * joint * variance };
}

/**
 * The contrasts between neighbouring blocks of `size` points, within the segments that begin at
 * `bounds`.
 */
function blockContrasts(signal: Observed, bounds: number[], size: number): Contrast[] {
  const contrasts: Contrast[] = [];
  for (let piece = 1; piece < bounds.length; piece++) {
    const [start, end] = [bounds[piece - 1], bounds[piece]];
    const level = weightedMean(signal, start, end).mean;
    let last;
    for (let first = start; first + size <= end; first += size) {
      const block = weightedMean(signal, first, first + size);
      const one =
        last && contrastOf(signal, block.mean - last.mean, block.weight, last.weight, level);
      if (one) contrasts.push({ ratio: one.ratio, variance: one.variance / size });
      last = block;
    }
  }
  return contrasts;
}

/** The largest ratio that is not an outlier compared with the smaller ones. */
function largestUsual(ratios: Float64Array): number {
  ratios.sort();
  let [sum, squares] = [0, 0];
  const first = (1 - OUTLYING_SHARE) * ratios.length;
  for (let at = 0, positive = 0; at < ratios.length; at++) {
    const isTested = at >= first && positive >= FEWEST_BLOCKS;
    if (isTested && ratios[at] * sum > OUTLYING * squares) return ratios[at - 1];
    sum += ratios[at];
    squares += ratios[at] ** 2;
    if (ratios[at] > 0) positive++;
  }
  return Infinity;
}

/**
 * Fits ratio = constant + slope·variance by least relative error, with constant ≥ floor and slope ≥
 * 0.
 */
function fitLine(contrasts: Contrast[], floor: number, from: Dispersion): Dispersion {
  let { constant, slope } = from;
  for (let round = 0; round < ROUNDS; round++) {
    let [total, x, y, xx, xy] = [0, 0, 0, 0, 0];
    for (const { ratio, variance } of contrasts) {
      const weight = (constant + slope * variance) ** -2;
      total += weight;
      x += weight * variance;
      y += weight * ratio;
      xx += weight * variance * variance;
      xy += weight * variance * ratio;
    }
    const free = (total * xy - x * y) / (total * xx - x * x);
    constant = Math.max(floor, Math.min(y / total, (y - free * x) / total));
    slope = Math.max(0, (xy - constant * x) / xx);
  }
  return { ...from, constant, slope };
}

/** `floor` is 1 for true counts, which cannot be trusted to vary less than the loss implies, and else 0. */
export function fitDispersion(all: Contrast[], floor: number): Dispersion {
  const usual = ({ constant, slope }: Omit<Dispersion, 'error'>): Contrast[] => {
    const relative = ({ ratio, variance }: Contrast): number =>
      ratio / (constant + slope * variance);
    const limit = largestUsual(Float64Array.from(all.map(relative)));
    return all.filter((one) => relative(one) <= limit);
  };
  const contrasts = usual({ constant: 1, slope: 0 });
  let [sum, squares] = [0, 0];
  for (const { ratio } of contrasts) {
    sum += ratio;
    squares += ratio * ratio;
  }
  // Neighbouring contrasts share a point, which raises the variance of their mean by half.
  const error = Math.sqrt(1.5 * Math.max(0, squares / sum ** 2 - 1 / contrasts.length)) || 0;
  const flat = { constant: Math.max(floor, sum / contrasts.length || 0), slope: 0, error };
  if (!(flat.constant > floor * (1 + SIGNIFICANT * error))) return flat;
  const initial = fitLine(contrasts, floor, flat);
  const line = initial.slope > 0 ? fitLine(usual(initial), floor, initial) : flat;
  // Twice the log likelihood ratio, if the contrasts are normal, scaled to their true spread.
  let gain = 0;
  for (const { ratio, variance } of contrasts) {
    const factor = line.constant + line.slope * variance;
    gain += Math.log(flat.constant / factor) + ratio / flat.constant - ratio / factor;
  }
  return gain > (SIGNIFICANT ** 2 * error ** 2 * contrasts.length) / 2 ? line : flat;
}

/**
 * The Poisson deviance gives a zero the probability exp(−expected count/dispersion). Where zeros
 * are commoner, their runs would become segments. This is the least factor on the dispersion that
 * accounts for them.
 */
function zeroInflation(
  signal: Observed,
  bounds: number[],
  { constant, slope }: Dispersion,
): number {
  const { y, weights } = signal;
  const surprises: number[] = [];
  let zeros = 0;
  for (let piece = 1; piece < bounds.length; piece++) {
    const { mean } = weightedMean(signal, bounds[piece - 1], bounds[piece]);
    for (let at = bounds[piece - 1] + 1; at < bounds[piece]; at++) {
      // Only a run's first zero counts, since the run may be a segment that is yet to be found.
      if (y[at - 1] === 0) continue;
      if (y[at] === 0) zeros++;
      surprises.push(1 / (constant / (weights[at] * mean) + slope));
    }
  }
  if (zeros < FEWEST_ZEROS) return 1;
  const expected = (factor: number): number =>
    sumOver(surprises.length, (at) => Math.exp(-surprises[at] / factor));
  let factor = 1;
  while (factor < INFLATION.most && expected(factor) < zeros) factor *= INFLATION.step;
  return factor;
}

/** The dispersion of single points, about the segments that begin at `bounds`. */
export function dispersionAbout(signal: Observed, bounds: number[], floor: number): Dispersion {
  const own = fitDispersion(blockContrasts(signal, bounds, 1), floor);
  if (signal.loss !== 'poisson' || !(own.constant > 2 * floor || own.slope > 0)) return own;
  const factor = zeroInflation(signal, bounds, own);
  return { ...own, constant: factor * own.constant, slope: factor * own.slope };
}

/** The factor by which correlation raises the dispersion of long sums above `own`. */
export function correlationAbout(signal: Observed, bounds: number[], own: Dispersion): number {
  let [factor, isClear] = [1, false];
  for (let size = 2; size <= LARGEST_BLOCK && own.constant + own.slope > 0; size *= 2) {
    const contrasts = blockContrasts(signal, bounds, size).map(({ ratio, variance }) => ({
      ratio: ratio / (own.constant + own.slope * variance),
      variance: 0,
    }));
    if (contrasts.length < FEWEST_BLOCKS) break;
    const { constant, error } = fitDispersion(contrasts, 0);
    if (constant < factor) break;
    factor = constant;
    isClear ||= constant > 1 + CORRELATED * error;
    if (!isClear && size >= SHORT_BLOCK) break;
  }
  return isClear ? factor : 1;
}
