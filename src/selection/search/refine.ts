// The second part of a search: a pattern search around the best trial and its near rivals. It steps past
// the grid's edges too, and halves its steps wherever the error still varies.
import { keyOf, type Lattice, type Place, type Proposal, type Trial } from './lattice.js';

// These are judgements. docs/performance.md says how near they come to the whole grid's minimum.
/** Errors within this share of each other are flat around the best trial: for one axis, and for two. */
const FLAT = [1e-4, 1e-3];
/** And within this share, around a rival. */
const FLAT_FOR_RIVALS = 5e-3;
/** Steps get finer than the default grid's only where the error varies by this share, and down to this. */
const [STEEP, FINEST_STEP] = [0.02, 0.25];
/** A rival lies within this many standard errors of the best. Unless the error is jagged, it is a local minimum. */
const RIVALRY = 0.5;
/** A local minimum counts as lower by this share of its neighbours' rise, if it is within this factor of the best. */
const [DIP, FURTHEST_RIVAL] = [0.15, 1.5];
/** The most rivals that are looked at. */
const RIVALS = { smooth: 4, jagged: 8 };
/** An error counts as flat if it changes by this share of the worst trial's, however small it is itself. */
const NEGLIGIBLE = 1e-9;

export interface RefinementRules {
  /** Set if the error jumps about, so that a minimum can hide beside any good trial. */
  isJagged: boolean;
  /** Whether a place may be scored. */
  allows(place: Place): boolean;
}

/** The largest change in error from a trial to its neighbours on one axis. Undefined if it has none. */
function variation(lattice: Lattice, trial: Trial, axis: number): number | undefined {
  const changes = [-1, 1].flatMap((side) => {
    const neighbour = lattice.at(
      trial.place.with(axis, trial.place[axis] + side * trial.steps[axis]),
    );
    return neighbour ? [Math.abs(neighbour.mean - trial.mean)] : [];
  });
  return changes.length > 0 ? Math.max(...changes) : undefined;
}

function isFlat(lattice: Lattice, trial: Trial, axis: number, share: number): boolean {
  const largest = lattice.trials[lattice.trials.length - 1].mean;
  const floor = Number.isFinite(largest) ? NEGLIGIBLE * largest : 0;
  return (variation(lattice, trial, axis) ?? Infinity) <= share * trial.mean + floor;
}

/** The unscored neighbours of a trial, whose steps are halved until it has some. */
function around(lattice: Lattice, trial: Trial, allows: RefinementRules['allows']): Proposal[] {
  const { axes } = lattice;
  const isBest = trial === lattice.trials[0];
  const flat = isBest ? FLAT[axes.length - 1] : FLAT_FOR_RIVALS;
  const { place } = trial;
  const isInReach = (other: Place): boolean =>
    axes.every(
      ({ reach }, axis) =>
        other[axis] === place[axis] || (other[axis] >= reach[0] && other[axis] <= reach[1]),
    );
  for (;;) {
    const { steps } = trial;
    const varying = [...axes.keys()].filter(
      (axis) => place[axis] < Infinity && !isFlat(lattice, trial, axis, flat),
    );
    const moves = varying.map((axis) => axes.map((_, other) => Number(other === axis)));
    // Either lambda can stand in for the other, so valleys run across the axes.
    if (isBest && varying.length === 2) moves.push([1, -1]);
    const places = moves
      .flatMap((move) =>
        [-1, 1].map((side) => place.map((at, axis) => at + side * move[axis] * steps[axis])),
      )
      .filter((other) => isInReach(other) && !lattice.at(other) && allows(other));
    if (places.length > 0) return places.map((other) => ({ place: other, steps }));

    const finer = varying.filter(
      (axis) =>
        steps[axis] > 1 ||
        (isBest && steps[axis] > FINEST_STEP && !isFlat(lattice, trial, axis, STEEP)),
    );
    if (finer.length === 0) return [];
    trial.steps = steps.map((step, axis) => (finer.includes(axis) ? step / 2 : step));
  }
}

/** The axes on one side of which the best trial has nothing, or nothing that differs from it. */
function openAxes(lattice: Lattice, side: number): number[] {
  const [best] = lattice.trials;
  const flat = FLAT[lattice.axes.length - 1] * best.mean;
  return [...lattice.axes.keys()].filter((axis) => {
    if (!lattice.axes[axis].isLambda || best.place[axis] === Infinity) return false;
    let next = lattice.beside(best, axis, side);
    while (next && next.mean - best.mean <= flat) next = lattice.beside(next, axis, side);
    return !next;
  });
}

/** The trials beside which a lower error than the best may hide. A level valley counts once. */
function findRivals(lattice: Lattice, isJagged: boolean): Trial[] {
  const most = isJagged ? RIVALS.jagged : RIVALS.smooth;
  const [best, ...others] = lattice.trials;
  const axes = [...lattice.axes.keys()];
  const mayHideBetter = (trial: Trial): boolean => {
    const beside = axes.flatMap((axis) =>
      [-1, 1].flatMap((side) => lattice.beside(trial, axis, side) ?? []),
    );
    const limit = best.mean + RIVALRY * best.standardError;
    const isOnSlope = beside.some(({ mean }) => mean < trial.mean * (1 - FLAT_FOR_RIVALS));
    if (isOnSlope) return isJagged && trial.mean <= limit;
    const dip = DIP * Math.max(...axes.map((axis) => variation(lattice, trial, axis) ?? 0));
    return trial.mean - dip <= limit;
  };
  const taken = [best];
  for (const trial of others) {
    const repeats = ({ mean, place }: Trial): boolean =>
      trial.mean <= mean * (1 + FLAT_FOR_RIVALS) &&
      place.some((at, axis) => at === trial.place[axis]);
    if (taken.length > most || !(trial.mean < FURTHEST_RIVAL * best.mean)) break;
    if (taken.some(repeats)) continue;
    if (mayHideBetter(trial)) taken.push(trial);
  }
  return taken.slice(1);
}

export function refined(lattice: Lattice, { isJagged, allows }: RefinementRules): Proposal[] {
  const [best] = lattice.trials;
  if (!Number.isFinite(best.mean)) return [];
  const rivals = findRivals(lattice, isJagged);
  const near = around(lattice, best, allows);
  const zeros = (near.length > 0 ? [] : openAxes(lattice, 1))
    .map((axis) => ({ place: best.place.with(axis, Infinity), steps: best.steps }))
    .filter(({ place }) => !lattice.at(place) && allows(place));
  const all = [...near, ...zeros, ...rivals.flatMap((rival) => around(lattice, rival, allows))];
  return [...new Map(all.reverse().map((proposal) => [keyOf(proposal.place), proposal])).values()];
}

/** The axes on which a finished search has left the best trial at an end, with the error still falling. */
export function unfinishedAxes(lattice: Lattice, { allows }: RefinementRules): number[] {
  const [best] = lattice.trials;
  const { place, steps } = best;
  const isOpen = (axis: number, side: number): boolean =>
    !lattice.beside(best, axis, side) && allows(place.with(axis, place[axis] + side * steps[axis]));
  return [...lattice.axes.keys()].filter(
    (axis) =>
      lattice.axes[axis].isLambda &&
      place[axis] < Infinity &&
      (isOpen(axis, -1) || isOpen(axis, 1)) &&
      !isFlat(lattice, best, axis, FLAT_FOR_RIVALS),
  );
}

/** Halves the way from the trial that `1se` has chosen to the next simpler one on the first axis. */
export function towardsSimpler(lattice: Lattice, trial: Trial): Proposal[] {
  const [{ stride, last }] = lattice.axes;
  const at = Math.min(
    trial.place[0],
    Math.max(last, ...lattice.trials.map(({ place }) => place[0]).filter(Number.isFinite)) + stride,
  );
  const before = lattice.beside(trial, 0, -1)?.place[0] ?? Math.max(at - 2 * stride, -1);
  const middle = Math.round((at + before) / 2);
  if (!(middle > before && middle < at) || middle < 0) return [];
  return [{ place: trial.place.with(0, middle), steps: trial.steps.with(0, 1) }];
}
