// The first part of a search: a coarse grid, from the strongest penalty down, that leaves out what lies
// beyond a fit that is overfitted already. Those are the costly ones.
import type { Lattice, Place, Proposal, SearchAxis, Trial } from './lattice.js';

/** The places in a round, for one axis and for two. Judgements: more keep threads busy, but overshoot. */
const ROUND_SIZES = [3, 6];
/** A fit is overfitted once its error is this share above a stronger penalty's, and above it by `optimism` standard errors. This and the next three are judgements. */
const LEAST_RISE = 0.02;
/** Or once its error rises at all, if its training error is under this share of it: nothing is left to fit. */
const SATURATED = 0.05;
/** Such a fit is overfitted even while its error falls, if that is this many times a stronger penalty's. A judgement. */
const HOPELESS = 3;

/** An error that falls by less than this share has stopped falling. */
const LEVEL = 1e-3;
/** Fits are costly once the training error is under this share of the held-out one. */
const COSTLY = 0.7;

function coarsePlaces({ stride, last, reach }: SearchAxis): number[] {
  return Array.from({ length: Math.ceil(last / stride) + 1 }, (_, step) =>
    Math.min(step * stride, reach[1]),
  );
}

/** Whether no lambda is larger at a place than at another, and all else is the same. */
function isBeyond({ axes }: Lattice, place: Place, other: Place): boolean {
  return axes.every(({ isLambda }, axis) =>
    isLambda ? place[axis] >= other[axis] : place[axis] === other[axis],
  );
}

/**
 * Whether a stronger penalty of the same mix has left nothing to fit, with the error rising. A weaker one is then
 * no better, and takes the longest of all. With two lambdas, lowering one changes the mix, so that fit must be hopeless.
 */
export function isPastSaturation(lattice: Lattice, place: Place): boolean {
  const rise =
    lattice.axes.filter(({ isLambda }) => isLambda).length > 1 ? HOPELESS : 1 + LEAST_RISE;
  const stronger = lattice.trials.filter((trial) => isBeyond(lattice, place, trial.place));
  return stronger.some(({ place: own, mean, optimism }) => {
    if (!(optimism < SATURATED)) return false;
    const best = stronger.find(
      ({ place: other }) => isBeyond(lattice, own, other) || isBeyond(lattice, other, own),
    ) as Trial;
    return mean > best.mean * rise && isBeyond(lattice, own, best.place);
  });
}

/**
 * Whether a place lies past the survey's end, and past a fit with nothing left to explain. If that fit is of classes,
 * it has separated them: a weaker penalty only makes it surer, and its error can fall for ever.
 */
export function isPastSeparation(lattice: Lattice, place: Place): boolean {
  const isPastEnd = lattice.axes.some(
    (axis, at) => place[at] < Infinity && place[at] > (coarsePlaces(axis).at(-1) as number),
  );
  return (
    isPastEnd &&
    lattice.trials.some(
      (trial) => trial.optimism < SATURATED && isBeyond(lattice, place, trial.place),
    )
  );
}

/** If the error `mayRecover` after a rise, only a fit with nothing left to explain counts as overfitted. */
export function surveyed(lattice: Lattice, mayRecover: boolean): Proposal[] {
  const { axes, trials } = lattice;
  const steps = axes.map(({ stride }) => stride);
  const isRising = (trial: Trial): boolean =>
    axes.every(({ isLambda }, axis) => {
      const before = isLambda ? lattice.beside(trial, axis, -1) : undefined;
      return !before || trial.mean >= before.mean * (1 - LEVEL);
    });
  const overfitted = trials.filter((trial) => {
    const best = trials.find(({ place }) => isBeyond(lattice, trial.place, place)) as Trial;
    const usual = Math.max(
      Math.min(trial.optimism, 1) * best.standardError,
      LEAST_RISE * best.mean,
    );
    const rise = trial.optimism < SATURATED ? 0 : mayRecover ? Infinity : usual;
    const isHopeless = trial.optimism < SATURATED && trial.mean > HOPELESS * best.mean;
    return isHopeless || (trial.mean > best.mean + rise && isRising(trial));
  });

  // Fits grow costly as they near the rows, so the last steps are taken one at a time.
  const costly = trials.filter(({ optimism }) => optimism < COSTLY);
  const size = ROUND_SIZES[axes.length - 1] - (costly.length > 0 ? 2 : 0);
  const follows = (place: Place, others: Place[]): boolean =>
    others.some((other) => isBeyond(lattice, place, other));
  const [tooFar, farEnough] = [overfitted, costly].map((own) => own.map(({ place }) => place));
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
    .filter((place) => !lattice.at(place) && !follows(place, tooFar))
    .sort((a, b) => depth(a) - depth(b))
    .filter((place, at, all) => !(follows(place, farEnough) && follows(place, all.slice(0, at))))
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
