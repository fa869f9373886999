// The first part of a search: a coarse grid, from the strongest penalty down.
import {
  coarsePlaces,
  isNoStrongerThanAny,
  type Lattice,
  type Place,
  type Proposal,
  type Rules,
} from './lattice.js';
import { isNearlyCostly } from './overfitting.js';

/**
 * The places in a round, for one axis and for two. More keep threads busy, but overshoot further
 * into costly fits.
 */
const ROUND_SIZES = [3, 6];

/** The places that the survey has yet to score, from the strongest penalty down. */
export function unsurveyed(lattice: Lattice, { allows }: Rules): Proposal[] {
  const { axes } = lattice;
  const steps = axes.map(({ stride }) => stride);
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
    .filter((place) => !lattice.at(place) && allows(place))
    .sort((a, b) => depth(a) - depth(b))
    .map((place) => ({ place, steps }));
}

export function surveyed(lattice: Lattice, rules: Rules): Proposal[] {
  // Fits get slow as their coefficients near the number of rows, so take those last steps one at a
  // time.
  const costly = lattice.trials.filter(isNearlyCostly);
  const size = ROUND_SIZES[lattice.axes.length - 1] - (costly.length > 0 ? 2 : 0);
  return unsurveyed(lattice, rules)
    .filter(
      ({ place }, at, all) =>
        !(
          isNoStrongerThanAny(lattice, place, costly) &&
          isNoStrongerThanAny(lattice, place, all.slice(0, at))
        ),
    )
    .slice(0, size);
}

/**
 * Fills in the survey's places on the best trial's line, up to that trial. Plots show that line,
 * and `1se` chooses from it.
 */
export function throughBest(lattice: Lattice): Proposal[] {
  const { axes, trials } = lattice;
  const [{ place, steps }] = trials;
  return coarsePlaces(axes[0])
    .map((at) => place.with(0, at))
    .filter((other) => other[0] < place[0] && !lattice.at(other))
    .map((other) => ({ place: other, steps: steps.with(0, axes[0].stride) }));
}
