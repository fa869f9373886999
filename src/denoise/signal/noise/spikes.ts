// Real counts and amounts have longer tails than the Poisson loss allows. An isolated high point is
// clipped, or it would make a segment with its neighbour.
import { LOSSES } from '../../../solvers/signal/losses.js';
import { weightedMean } from '../../../solvers/signal/stack.js';
import { forEachGroup, type Observed } from './observed.js';

/**
 * In deviance residuals: a spike is clipped to LIMIT, and beyond OUTLIER is replaced by the local
 * level.
 */
const [LIMIT, OUTLIER] = [3, 12];
/** A point is compared with its neighbours, and with the mean of this many points on each side. */
const SIDE = 8;

/** Changes y in place, and returns the outliers. `dispersion` holds at every point, under the signal's weights. */
export function clipSpikes(signal: Observed, dispersion: number): number[] {
  const { y, weights } = signal;
  const outliers: number[] = [];
  forEachGroup(signal, (start, end) => {
    const usual = weightedMean(signal, start, end).mean;
    for (let at = start; at < end; at++) {
      let level = Math.max(usual, at > start ? y[at - 1] : 0, at + 1 < end ? y[at + 1] : 0);
      const excess = y[at] - level;
      // Above the level the deviance is less than Pearson's statistic, which needs no logarithm.
      if (excess <= 0 || weights[at] * excess * excess < LIMIT ** 2 * dispersion * level) continue;
      const sides = [
        [Math.max(start, at - SIDE), at],
        [at + 1, Math.min(end, at + 1 + SIDE)],
      ];
      for (const [from, to] of sides) {
        if (to > from) level = Math.max(level, weightedMean(signal, from, to).mean);
      }
      const size = Math.sqrt((weights[at] * LOSSES.poisson.deviance(y[at], level)) / dispersion);
      if (y[at] < level || !(size > LIMIT)) continue;
      if (size > OUTLIER) outliers.push(at);
      const bound = level + LIMIT * Math.sqrt((dispersion * level) / weights[at]);
      y[at] = size > OUTLIER ? level : bound;
    }
  });
  return outliers;
}
