// Correlated noise averages out more slowly than white noise. Its level "at scale n" is the σ of
// the white noise whose means over n points would differ as much from their neighbours.
import { contrasts, deviation, joined, type Points } from './level.js';
import { forEachGroup, type Observed } from './observed.js';

/**
 * Overlapping blocks start at up to this many offsets within one block's length. More would hardly
 * reduce the estimate's variance.
 */
const PHASES = 4;

export interface ScaleNoise {
  level: number;
  /** The standard error of its logarithm. */
  error: number;
}

function blockMeans(
  signal: Observed,
  start: number,
  end: number,
  size: number,
  step: number,
): Points {
  const count = Math.max(0, Math.floor((end - start - size) / step) + 1);
  const [y, weights, positions] = [0, 1, 2].map(() => new Float64Array(count));
  for (let block = 0, first = start; block < count; block++, first += step) {
    let weight = 0;
    let sum = 0;
    let moment = 0;
    for (let at = first; at < first + size; at++) {
      weight += signal.weights[at];
      sum += signal.weights[at] * signal.y[at];
      moment += signal.weights[at] * (signal.positions?.[at] ?? at);
    }
    y[block] = sum / weight;
    weights[block] = weight;
    positions[block] = moment / weight;
  }
  return { y, weights, positions };
}

/** `size` is a power of two. The error is infinite if no group is long enough. */
export function noiseAtScale(signal: Observed, size: number, isTrend = false): ScaleNoise {
  const lag = Math.min(size, PHASES);
  const groups: number[][] = [];
  forEachGroup(signal, (start, end) => {
    const blocks = blockMeans(signal, start, end, size, size / lag);
    groups.push(contrasts(blocks, [0, blocks.y.length], isTrend, { lag }));
  });
  const sizes = joined(groups);
  return { level: deviation(sizes), error: (isTrend ? 0.85 : 0.7) * Math.sqrt(lag / sizes.length) };
}

// The constants below were set on autoregressive noise, and checked by bench/signal-criteria.js.
const SCALES = [2, 4, 8, 16, 32, 64];
/** Scales are tried while their level is known to within this share. */
const LARGEST_ERROR = 0.2;
/**
 * If the level grows by less than this factor when the scale doubles, the correlation has died out.
 */
const NEGLIGIBLE_GROWTH = 1.05;
/** With short-range correlation, the growth per doubling eventually falls below this. */
const FADING = 1.5;
/**
 * Per doubling of the scale, a random walk's level grows by 1.7 at first and then by 2. A slope's
 * grows by 2.8.
 */
const WALK = { first: 1.45, most: 2.25, doublings: 4 };

const product = (factors: number[]): number => factors.reduce((all, factor) => all * factor, 1);

/**
 * The factor by which correlation raises the noise of a long mean: 1 for white noise. The signal
 * raises the measured level too, but only from some scale on, and then increasingly. So growth
 * counts as correlation only if it starts at the first scale, and then fades or stays that of a
 * random walk.
 */
export function correlationFactor(signal: Observed, isTrend: boolean): number {
  let { level } = noiseAtScale(signal, 1, isTrend);
  const growths: number[] = [];
  for (const size of SCALES) {
    const next = noiseAtScale(signal, size, isTrend);
    if (next.error > LARGEST_ERROR || level === 0) break;
    const [growth, last] = [next.level / level, growths[growths.length - 1]];
    if (size === 2 && Math.log(growth) < 2 * next.error) return 1;
    const meetsSignal = size > 4 && last < FADING && Math.log(growth / last) > 2 * next.error;
    if (meetsSignal) break;
    growths.push(Math.max(1, growth));
    if (growth < NEGLIGIBLE_GROWTH) break;
    level = next.level;
  }
  if (growths.length > 1 && growths[growths.length - 1] < FADING) return product(growths);
  const faster = growths.findIndex((growth) => growth > WALK.most);
  const walk = growths.slice(0, Math.min(WALK.doublings, faster < 0 ? Infinity : faster));
  return growths.length > 2 && walk.length > 1 && walk[0] > WALK.first ? product(walk) : 1;
}
