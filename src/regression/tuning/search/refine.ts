// The second part of a search: a pattern search around the best trial, along with probes of the
// intervals that may hide a better one. It may step past the grid's edges, and halves its steps
// wherever the error still varies.
import { inIntervals } from './intervals.js';
import type { Lattice, Place, Proposal, Rules, Trial } from './lattice.js';

// These constants trade the number of fits against nearness to the whole grid's minimum, which
// docs/performance.md measures.
/** Errors within this share of each other count as flat: for one axis, and for two. */
const FLAT = [1e-4, 1e-3];
/**
 * A search that ends at an edge gets no warning if the error there changes by less than this share.
 */
const GENTLE = 5e-3;
/** Steps get finer than the default grid's only where the error varies by more than `STEEP`. */
const [STEEP, FINEST_STEP] = [0.02, 0.25];
/** The most intervals probed in a round. A better trial in one often rules out the rest. */
const MOST_INTERVALS = 6;

/** Fits with several outputs cost more, so their search accepts ten times the share as flat. */
export const flatShare = ({ axes }: Lattice, { outputs = 1 }: Pick<Rules, 'outputs'>): number =>
  FLAT[axes.length - 1] * (outputs > 1 ? 10 : 1);

/**
 * Whether the best trial has neighbours on an axis, and their errors are all within `share` of its
 * own.
 */
function isFlat(lattice: Lattice, axis: number, share: number): boolean {
  const [{ place, steps, mean }] = lattice.trials;
  const neighbours = [-1, 1].flatMap(
    (side) => lattice.at(place.with(axis, place[axis] + side * steps[axis])) ?? [],
  );
  const limit = share * mean + lattice.negligible;
  return neighbours.length > 0 && neighbours.every((other) => Math.abs(other.mean - mean) <= limit);
}

/** The unscored neighbours of the best trial, whose steps are halved until it has some. */
function aroundBest(lattice: Lattice, rules: Rules): Proposal[] {
  const { allows } = rules;
  const { axes } = lattice;
  const [best] = lattice.trials;
  const { place } = best;
  const isInReach = (other: Place): boolean =>
    axes.every(
      ({ reach }, axis) =>
        other[axis] === place[axis] || (other[axis] >= reach[0] && other[axis] <= reach[1]),
    );
  for (;;) {
    const { steps } = best;
    const varying = [...axes.keys()].filter(
      (axis) => place[axis] < Infinity && !isFlat(lattice, axis, flatShare(lattice, rules)),
    );
    const moves = varying.map((axis) => axes.map((_, other) => Number(other === axis)));
    // One lambda can compensate for the other, so valleys run diagonally.
    if (varying.length === 2) moves.push([1, -1]);
    const places = moves
      .flatMap((move) =>
        [-1, 1].map((side) => place.map((at, axis) => at + side * move[axis] * steps[axis])),
      )
      .filter((other) => isInReach(other) && !lattice.at(other) && allows(other));
    if (places.length > 0) return places.map((other) => ({ place: other, steps }));

    const finer = varying.filter(
      (axis) => steps[axis] > 1 || (steps[axis] > FINEST_STEP && !isFlat(lattice, axis, STEEP)),
    );
    if (finer.length === 0) return [];
    best.steps = steps.map((step, axis) => (finer.includes(axis) ? step / 2 : step));
  }
}

/**
 * Proposes a lambda of 0 on each axis where every weaker penalty so far scores as well as the best
 * trial.
 */
function zeros(lattice: Lattice, rules: Rules): Proposal[] {
  const [best] = lattice.trials;
  const flat = flatShare(lattice, rules) * best.mean + lattice.negligible;
  return lattice.axes.flatMap(({ isLambda }, axis) => {
    let next = lattice.beside(best, axis, 1);
    while (next && next.mean - best.mean <= flat) next = lattice.beside(next, axis, 1);
    return isLambda && !next ? [{ place: best.place.with(axis, Infinity), steps: best.steps }] : [];
  });
}

export function refined(lattice: Lattice, rules: Rules): Proposal[] {
  const [best] = lattice.trials;
  const isOpen = ({ place }: Proposal): boolean => !lattice.at(place) && rules.allows(place);
  if (!Number.isFinite(best.mean)) {
    // No error is finite yet, so try the largest lambdas: a fold may need far more than all rows do
    // to empty its model.
    return [{ place: lattice.axes.map(({ reach }) => reach[0]), steps: best.steps }].filter(isOpen);
  }
  const near = aroundBest(lattice, rules);
  return [
    ...inIntervals(lattice, rules.isJagged).filter(isOpen).slice(0, MOST_INTERVALS),
    ...(near.length > 0 ? near : zeros(lattice, rules).filter(isOpen)),
  ];
}

/** The axes on which a finished search has left the best trial at an end, with the error still falling. */
export function unfinishedAxes(lattice: Lattice, { allows }: Rules): number[] {
  const [best] = lattice.trials;
  const { place, steps } = best;
  const isOpen = (axis: number, side: number): boolean =>
    !lattice.beside(best, axis, side) && allows(place.with(axis, place[axis] + side * steps[axis]));
  return [...lattice.axes.keys()].filter(
    (axis) =>
      lattice.axes[axis].isLambda &&
      place[axis] < Infinity &&
      (isOpen(axis, -1) || isOpen(axis, 1)) &&
      !isFlat(lattice, axis, GENTLE),
  );
}

/**
 * Bisects between the trial that `1se` has chosen and the next larger lambda on the first axis. It
 * proposes nothing if the trial's lambda is 0.
 */
export function towardsSimpler(lattice: Lattice, trial: Trial): Proposal[] {
  const [[{ stride }], [at]] = [lattice.axes, trial.place];
  const before = lattice.beside(trial, 0, -1)?.place[0] ?? Math.max(at - 2 * stride, -1);
  const middle = Math.round((at + before) / 2);
  if (!(middle > before && middle < at) || middle < 0) return [];
  return [{ place: trial.place.with(0, middle), steps: trial.steps.with(0, 1) }];
}
