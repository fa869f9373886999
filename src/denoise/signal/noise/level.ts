// The noise from one point to the next, and how it differs between groups.
import { NORMAL_MEDIAN, select } from '../../../core/statistics.js';
import { forEachGroup, type Observed } from './observed.js';

/** Contrasts beyond this many standard deviations are taken for steps. Normal noise has 0.3% there. */
const CUT = 3;
/** The standard deviation of N(0, 1) within ±CUT. */
const CUT_DEVIATION = 0.9866;
/** About the most contrasts that are read. σ then has a standard error of half a per cent. */
const SAMPLE = 50_000;
/** However small its share of the sample, a group gives this many contrasts if it has them. */
const GROUP_SAMPLE = 500;
/**
 * Data count as coarse (quantised) when this share of their contrasts is exactly 0, which
 * continuous noise never gives.
 */
const COARSE_SHARE = 0.05;
/** The standard error of log σ, times the root of the number of contrasts. From simulation. */
const LOG_ERROR = 1;
/** A group keeps its own noise level if that lies this many standard errors from the common one. */
const SIGNIFICANT = 2;

export interface Points {
  y: ArrayLike<number>;
  weights: ArrayLike<number>;
  positions: ArrayLike<number> | null;
}

/**
 * How far points lie from the one before or, for trends, from the line between their neighbours,
 * each scaled to have the variance of a point of weight 1. Neighbours are `lag` apart.
 */
export function contrasts(
  { y, weights, positions }: Points,
  [start, end]: [number, number],
  isTrend: boolean,
  { stride = 1, lag = 1 } = {},
): number[] {
  const at = (index: number): number => positions?.[index] ?? index;
  const sizes: number[] = [];
  for (let right = start + (isTrend ? 2 : 1) * lag; right < end; right += stride) {
    const middle = right - lag;
    const left = isTrend ? middle - lag : right;
    const share = isTrend ? (at(right) - at(middle)) / (at(right) - at(left)) : 0;
    const contrast = y[middle] - y[right] - share * (y[left] - y[right]);
    const spread =
      1 / weights[middle] + share ** 2 / weights[left] + (1 - share) ** 2 / weights[right];
    sizes.push(Math.abs(contrast) / Math.sqrt(spread));
  }
  return sizes;
}

/**
 * Concatenates by hand, since `Array.flat` would take longer than the statistics computed from it.
 */
export function joined(groups: number[][]): Float64Array {
  const all = new Float64Array(groups.reduce((count, { length }) => count + length, 0));
  let filled = 0;
  for (const group of groups) {
    all.set(group, filled);
    filled += group.length;
  }
  return all;
}

/** The standard deviation of N(0, σ²), from magnitudes of which a few are outliers. */
export function deviation(magnitudes: ArrayLike<number>): number {
  const sizes = new Float64Array(magnitudes);
  if (sizes.length === 0) return 0;
  // The median is 0 if most values repeat, as in counts and coarse readings. They are still noisy,
  // so fall back on the upper quartile.
  const initial =
    select(sizes, sizes.length >> 1) / NORMAL_MEDIAN ||
    select(sizes, Math.floor(0.75 * (sizes.length - 1)));
  if (initial === 0) return 0;
  // A trimmed mean square is steadier than the median, above all on rounded data.
  let [squares, count] = [0, 0];
  for (let at = 0; at < sizes.length; at++) {
    if (sizes[at] > CUT * initial) continue;
    squares += (sizes[at] / initial) ** 2;
    count++;
  }
  return (initial * Math.sqrt(squares / count)) / CUT_DEVIATION;
}

/**
 * The ratio of a group's noise to the common one: 1 unless it clearly differs, and then shrunk
 * slightly towards 1.
 */
export function groupFactor(
  own: number,
  common: number,
  count: number,
  significant = SIGNIFICANT,
): number {
  if (own === 0 || count < 4) return 1;
  const excess = Math.log(own / common);
  const doubt = (significant * LOG_ERROR) ** 2 / count;
  return excess ** 2 > doubt ? Math.exp(excess - doubt / excess) : 1;
}

/** Whether many contrasts are 0, as those of counts are. */
export function isCoarse(sizes: Float64Array): boolean {
  return sizes.filter((size) => size === 0).length > COARSE_SHARE * sizes.length;
}

export interface Noise {
  /** The standard deviation on a point of weight 1 in a typical group, or 0 if there seems to be none. */
  level: number;
  /** For each group, its noise divided by `level`. */
  factors: number[];
  /** Whether values often repeat exactly, as counts do. */
  isCoarse: boolean;
}

export function estimateNoise(signal: Observed, isTrend: boolean): Noise {
  const groups: number[][] = [];
  forEachGroup(signal, (start, end) => {
    const stride = Math.ceil(Math.min(signal.y.length / SAMPLE, (end - start) / GROUP_SAMPLE));
    groups.push(contrasts(signal, [start, end], isTrend, { stride }));
  });
  const all = joined(groups);
  const coarse = isCoarse(all);
  const pooled = deviation(all);
  if (groups.length === 1 || pooled === 0) {
    return { level: pooled, factors: groups.map(() => 1), isCoarse: coarse };
  }
  // The group of the median point sets the scale, which an unusual group therefore cannot move.
  const levels = groups.map(deviation);
  const middle = Float64Array.from(groups.flatMap((sizes, at) => sizes.map(() => levels[at])));
  const typical = middle.sort()[middle.length >> 1] || pooled;
  const factorsAt = (common: number): number[] =>
    groups.map((sizes, at) => groupFactor(levels[at], common, sizes.length));
  const usual = factorsAt(typical);
  const level = deviation(groups.filter((_, at) => usual[at] === 1).flat()) || pooled;
  return { level, factors: factorsAt(level), isCoarse: coarse };
}
