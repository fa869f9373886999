// Finds intervals between neighbouring trials that may hide a lower error than the best.
//
// The held-out error is the training error, which falls as a penalty weakens, plus the optimism,
// which rises. So inside an interval it can dip below both ends by no more than the smaller of
// those two changes.
import { type Lattice, noiseOf, type Proposal, type Trial } from './lattice.js';

/**
 * The share of that bound which a dip is assumed to reach, before the error's relative noise is
 * added. A larger share finds little more, and scores more costly fits. Chosen on other seeds than
 * bench/regression/search.js reports.
 */
const DIP = 0.15;
/**
 * A jagged error, or one that more than doubles within an interval, is assumed able to drop by this
 * many standard errors.
 */
const JUMP = 0.5;
/** Errors within this share count as equal, so a smaller gain is not worth a fit. */
const SAME = 5e-3;

interface Interval {
  axis: number;
  stronger: Trial;
  weaker: Trial;
}

function likelyDip(
  lattice: Lattice,
  { axis, stronger, weaker }: Interval,
  isJagged: boolean,
): number {
  const [best] = lattice.trials;
  const gain = stronger.trainingError - weaker.trainingError;
  const rise = weaker.mean - stronger.mean;
  // If the error is level on both sides as well, assume that the two changes cancel inside the
  // interval too.
  const around = [
    lattice.beside(stronger, axis, -1),
    stronger,
    weaker,
    lattice.beside(weaker, axis, 1),
  ];
  const errors = around.flatMap((trial) => trial?.mean ?? []);
  const bound = Math.min(
    Math.abs(gain),
    Math.abs(gain + rise),
    Math.max(...errors) - Math.min(...errors),
  );
  // A steep rise suggests an outlier. Just before it dominates the mean, the other rows' error may
  // still be falling.
  const mayJump = isJagged || rise > stronger.mean;
  const jump = mayJump ? Math.min(JUMP * best.standardError, Math.abs(gain) + Math.abs(rise)) : 0;
  return (DIP + noiseOf(best)) * bound + jump;
}

/**
 * Whether the other lambda has stopped mattering, so that this interval repeats one on the previous
 * line.
 */
function isRepeat(lattice: Lattice, { axis, stronger, weaker }: Interval): boolean {
  return [stronger, weaker].every((trial) => {
    const before = lattice.axes.length > 1 && lattice.beside(trial, 1 - axis, -1);
    return before && Math.abs(before.mean - trial.mean) <= SAME * trial.mean;
  });
}

/** A place within each interval that may hide a lower error, the likeliest first. */
export function inIntervals(lattice: Lattice, isJagged: boolean): Proposal[] {
  const { axes, trials, negligible } = lattice;
  const worthwhile = (1 - SAME) * trials[0].mean - negligible;
  const found: (Proposal & { lowestLikely: number })[] = [];
  for (const stronger of trials) {
    for (const axis of axes.keys()) {
      const weaker = lattice.beside(stronger, axis, 1);
      const width = weaker ? weaker.place[axis] - stronger.place[axis] : 0;
      if (!weaker || width < 2 || width === Infinity) continue;
      const interval = { axis, stronger, weaker };
      const lowestLikely =
        Math.min(stronger.mean, weaker.mean) - likelyDip(lattice, interval, isJagged);
      if (!(lowestLikely < worthwhile) || isRepeat(lattice, interval)) continue;
      const step = 2 ** Math.floor(Math.log2(width / 2));
      const place = stronger.place.with(axis, stronger.place[axis] + step);
      found.push({ place, steps: stronger.steps.with(axis, step), lowestLikely });
    }
  }
  return found
    .sort((a, b) => a.lowestLikely - b.lowestLikely)
    .map(({ place, steps }) => ({ place, steps }));
}
