import { NORMAL_MEDIAN } from '../../core/statistics.js';
import { groupsOf, type SignalProblem } from './problem.js';

/** Contrasts beyond this many standard deviations are taken for steps. Normal noise has 0.3% there. */
const CUT = 3;
/** The standard deviation of N(0, 1) within ±CUT. */
const CUT_DEVIATION = 0.9866;
/** The most contrasts that are read. σ then has a standard error of about half a per cent. */
const SAMPLE = 50_000;
/** Data count as coarse when this share of their contrasts is exactly 0. A judgement. */
const COARSE_SHARE = 0.05;

/**
 * How far observed points lie from the one before or, for trends, from the line between their
 * neighbours, each scaled to have the variance of a point of weight 1.
 */
function contrasts(problem: SignalProblem, isTrend: boolean): Float64Array {
  const stride = Math.ceil(problem.y.length / SAMPLE);
  const sizes: number[] = [];
  let seen = 0;
  for (const [{ y, weights, positions }] of groupsOf(problem)) {
    const at = (index: number): number => positions?.[index] ?? index;
    const variance = (index: number): number => 1 / (weights?.[index] ?? 1);
    let [left, middle] = [-1, -1];
    for (let right = 0; right < y.length; right++) {
      if (weights && weights[right] === 0) continue;
      if ((isTrend ? left : middle) >= 0 && seen++ % stride === 0) {
        const from = isTrend ? left : right;
        const share = isTrend ? (at(right) - at(middle)) / (at(right) - at(left)) : 0;
        const contrast = y[middle] - y[right] - share * (y[from] - y[right]);
        const spread =
          variance(middle) + share ** 2 * variance(from) + (1 - share) ** 2 * variance(right);
        sizes.push(Math.abs(contrast) / Math.sqrt(spread));
      }
      left = middle;
      middle = right;
    }
  }
  return Float64Array.from(sizes);
}

/** The standard deviation of N(0, σ²), from sorted magnitudes of which a few are outliers. */
function deviation(sizes: Float64Array): number {
  if (sizes.length === 0) return 0;
  // Counts and coarse readings often repeat, which is no sign that they are free of noise.
  const rough =
    sizes[sizes.length >> 1] / NORMAL_MEDIAN || sizes[Math.floor(0.75 * (sizes.length - 1))];
  if (rough === 0) return 0;
  // A trimmed mean square is steadier than the median, above all on rounded data.
  const small = sizes.filter((size) => size <= CUT * rough);
  const meanSquare = small.reduce((sum, size) => sum + (size / rough) ** 2, 0) / small.length;
  return (rough * Math.sqrt(meanSquare)) / CUT_DEVIATION;
}

export interface Noise {
  /** The standard deviation on a point of weight 1, or 0 if there seems to be none. */
  level: number;
  /** Whether values often repeat exactly, as counts do. */
  isCoarse: boolean;
}

export function estimateNoise(problem: SignalProblem, order: number): Noise {
  const sizes = contrasts(problem, order > 1).sort();
  return {
    level: deviation(sizes),
    isCoarse: sizes[Math.floor(COARSE_SHARE * sizes.length)] === 0,
  };
}
