// Clips points that lie far from their neighbours, so that the fit does not chase them.
import { forEachGroup, type Observed } from './observed.js';

/**
 * The clipping limit, in standard deviations from the running median of five. Normal noise exceeds
 * it at 0.5% of its points.
 */
const LIMIT = 3;
/**
 * A point this far out is replaced by the median itself, since two points clipped to the limit
 * would still make a segment.
 */
const SURE_LIMIT = 4;
/**
 * Two neighbouring outliers are one event if they agree to within this many standard deviations.
 */
const AGREEMENT = 2;
/**
 * A pair is kept as an event only if fewer than this many pairs of its size are expected by chance.
 */
const CHANCE_PAIRS = 0.05;
const WINDOW = 5;

function medianOfThree(a: number, b: number, c: number): number {
  return Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
}

function medianOfFive(y: Float64Array, first: number): number {
  const [a, b, c, d] = [y[first], y[first + 1], y[first + 2], y[first + 3]];
  const low = Math.max(Math.min(a, b), Math.min(c, d));
  return medianOfThree(low, Math.min(Math.max(a, b), Math.max(c, d)), y[first + 4]);
}

/** The noise of a signal that mostly repeats itself, as sparse counts do. Clean steps have none. */
export function spikeNoise(signal: Observed): number {
  const { y, weights } = signal;
  let squares = 0;
  forEachGroup(signal, (start, end) => {
    for (let at = start + 1; at + 1 < end; at++) {
      squares += weights[at] * (y[at] - medianOfThree(y[at - 1], y[at], y[at + 1])) ** 2;
    }
  });
  return Math.sqrt(squares / y.length);
}

export interface Clipping {
  /** Spares two neighbours that stand out together. */
  keepsPairs?: boolean;
  /** Spares the ends of groups, where a slope looks like an outlier. */
  keepsEnds?: boolean;
}

interface Outlier {
  at: number;
  /** The distance from the median, in standard deviations. */
  size: number;
  clipped: number;
  isPaired: boolean;
}

function findOutliers(signal: Observed, noise: number, margin: number): Outlier[] {
  const { y, weights } = signal;
  const outliers: Outlier[] = [];
  forEachGroup(signal, (start, end) => {
    if (end - start < WINDOW) return;
    const medianAt = (at: number): number =>
      medianOfFive(y, Math.max(start, Math.min(at - 2, end - WINDOW)));
    for (let at = start + margin; at < end - margin; at++) {
      const median = medianAt(at);
      const excess = y[at] - median;
      const unit = noise / Math.sqrt(weights[at]);
      const size = Math.abs(excess) / unit;
      if (size <= LIMIT) continue;
      // Beside a step, one more stray point can tip the median over to the other side.
      const isOnStep = [at - WINDOW, at + 1].some((first) => {
        const side = first >= start && first + WINDOW <= end ? medianOfFive(y, first) : NaN;
        return Math.abs(side - y[at]) < LIMIT * unit && Math.abs(side - median) > LIMIT * unit;
      });
      if (isOnStep) continue;
      const isPaired = [at - 1, at + 1].some((next) => {
        const other = next >= start && next < end ? y[next] - medianAt(next) : 0;
        return Math.abs(other) > LIMIT * unit && Math.abs(other - excess) < AGREEMENT * unit;
      });
      const kept = LIMIT * Math.max(0, (SURE_LIMIT - size) / (SURE_LIMIT - LIMIT));
      outliers.push({ at, size, isPaired, clipped: median + Math.sign(excess) * kept * unit });
    }
  });
  return outliers;
}

/** Changes y in place. `noise` is that of a point of weight 1. */
export function clipOutliers(signal: Observed, noise: number, clipping: Clipping): void {
  const outliers = findOutliers(signal, noise, clipping.keepsEnds ? 2 : 0);
  // Among n points, k lone outliers of some size would make about k²/n pairs by chance.
  const lone = outliers.filter(({ isPaired }) => !isPaired).sort((a, b) => b.size - a.size);
  const common = lone[Math.ceil(Math.sqrt(CHANCE_PAIRS * signal.y.length))]?.size ?? 0;
  for (const { at, size, isPaired, clipped } of outliers) {
    if (!(clipping.keepsPairs && isPaired && size > common)) signal.y[at] = clipped;
  }
}
