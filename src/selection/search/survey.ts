// The first part of a search: a coarse grid, from the strongest penalty down, that leaves out what lies
// beyond a fit that is overfitted already.
import { coarsePlaces, isBeyond, type Lattice, type Place, type Proposal } from './lattice.js';
import { overfittedTrials } from './overfitting.js';

/** The places in a round, for one axis and for two. Judgements: more keep threads busy, but overshoot. */
const ROUND_SIZES = [3, 6];
/** Fits are costly once the training error is under this share of the held-out one. */
const COSTLY = 0.7;

const follows = (lattice: Lattice, place: Place, others: Place[]): boolean =>
  others.some((other) => isBeyond(lattice, place, other));

/** The places that the survey may yet take, in its order. */
export function unsurveyed(lattice: Lattice, mayRecover: boolean): Place[] {
  const { axes } = lattice;
  const tooFar = overfittedTrials(lattice, mayRecover).map(({ place }) => place);
  const depth = (place: Place): number =>
    axes.reduce(
      (sum, { isLambda, last }, axis) => sum + (isLambda ? place[axis] / (last || 1) : 0),
      0,
    );
  return axes
    .map(coarsePlaces)
    .reduce<Place[]>(
      (places, own) => places.flatMap((place) => own.map((at) => [...place, at])),
      [[]],
    )
    .filter((place) => !lattice.at(place) && !follows(lattice, place, tooFar))
    .sort((a, b) => depth(a) - depth(b));
}

export function surveyed(lattice: Lattice, mayRecover: boolean): Proposal[] {
  const { axes, trials } = lattice;
  const steps = axes.map(({ stride }) => stride);
  // Fits grow costly as they near the rows, so the last steps are taken one at a time.
  const costly = trials.filter(({ optimism }) => optimism < COSTLY).map(({ place }) => place);
  const size = ROUND_SIZES[axes.length - 1] - (costly.length > 0 ? 2 : 0);
  return unsurveyed(lattice, mayRecover)
    .filter(
      (place, at, all) =>
        !(follows(lattice, place, costly) && follows(lattice, place, all.slice(0, at))),
    )
    .slice(0, size)
    .map((place) => ({ place, steps }));
}

/**
 * A weak signal has its minimum near the empty model, where two axes' long strides can pass over it. While the best
 * trial is there, these are the places halfway along the first stride.
 */
export function nearEmpty(lattice: Lattice): Proposal[] {
  const [first, second] = lattice.axes;
  if (!second || first.stride < 2 || lattice.trials[0].place[0] > first.stride) return [];
  const steps = [first.stride / 2, second.stride];
  return coarsePlaces(second)
    .map((at) => ({ place: [steps[0], at], steps }))
    .filter(({ place }) => !lattice.at(place));
}

/** The survey's places on the best trial's own line, up to that trial, which plots show and `1se` follows. */
export function throughBest(lattice: Lattice): Proposal[] {
  const { axes, trials } = lattice;
  const [{ place, steps }] = trials;
  return coarsePlaces(axes[0])
    .map((at) => place.with(0, at))
    .filter((other) => other[0] < place[0] && !lattice.at(other))
    .map((other) => ({ place: other, steps: steps.with(0, axes[0].stride) }));
}
