// Where a lower error than the best may hide: between two trials that are neighbours on a line.
//
// The held-out error is the training error, which falls as a penalty weakens, plus an excess, which rises.
// So within a gap it lies below both ends by no more than the smaller of those two changes.
import { type Lattice, noiseOf, type Proposal, type Trial } from './lattice.js';

/**
 * The share of that bound which a dip is taken to reach, besides the error's own noise. Chosen on other
 * seeds than bench/regression/search.js reports: more found little else, and scored more of the costly fits.
 */
const DIP = 0.15;
/** A jagged error, or one that more than doubles within a gap, may jump down by this many standard errors. A judgement. */
const JUMP = 0.5;
/** Errors within this share are as good as each other. A judgement. */
const SAME = 5e-3;

interface Gap {
  axis: number;
  stronger: Trial;
  weaker: Trial;
}

function likelyDip(lattice: Lattice, { axis, stronger, weaker }: Gap, isJagged: boolean): number {
  const [best] = lattice.trials;
  const gain = stronger.trainingError - weaker.trainingError;
  const rise = weaker.mean - stronger.mean;
  // Where the error is level all around, the two changes cancel within the gap too.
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
  // Just before a wild row spoils the mean, the other rows of its fold may gain.
  const isRough = isJagged || rise > stronger.mean;
  const jump = isRough ? Math.min(JUMP * best.standardError, Math.abs(gain) + Math.abs(rise)) : 0;
  return (DIP + noiseOf(best)) * bound + jump;
}

/** Whether the other lambda has ceased to matter, so that the line before has the same gap. */
function isRepeat(lattice: Lattice, { axis, stronger, weaker }: Gap): boolean {
  return [stronger, weaker].every((trial) => {
    const before = lattice.axes.length > 1 && lattice.beside(trial, 1 - axis, -1);
    return before && Math.abs(before.mean - trial.mean) <= SAME * trial.mean;
  });
}

/** A place within each gap that may hide a lower error, the likeliest first. */
export function inGaps(lattice: Lattice, isJagged: boolean): Proposal[] {
  const { axes, trials, negligible } = lattice;
  const worthwhile = (1 - SAME) * trials[0].mean - negligible;
  const found: (Proposal & { hope: number })[] = [];
  for (const stronger of trials) {
    for (const axis of axes.keys()) {
      const weaker = lattice.beside(stronger, axis, 1);
      const width = weaker ? weaker.place[axis] - stronger.place[axis] : 0;
      if (!weaker || width < 2 || width === Infinity) continue;
      const gap = { axis, stronger, weaker };
      const hope = Math.min(stronger.mean, weaker.mean) - likelyDip(lattice, gap, isJagged);
      if (!(hope < worthwhile) || isRepeat(lattice, gap)) continue;
      const step = 2 ** Math.floor(Math.log2(width / 2));
      const place = stronger.place.with(axis, stronger.place[axis] + step);
      found.push({ place, steps: stronger.steps.with(axis, step), hope });
    }
  }
  return found.sort((a, b) => a.hope - b.hope).map(({ place, steps }) => ({ place, steps }));
}
