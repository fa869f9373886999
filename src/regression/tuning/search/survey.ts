// The first part of a search: a coarse grid, from the strongest penalty down.
import {
  coarsePlaces,
  follows,
  type Lattice,
  type Place,
  type Proposal,
  type Rules,
} from './lattice.js';
import { isNearlyCostly } from './overfitting.js';

/** The places in a round, for one axis and for two. Judgements: more keep threads busy, but overshoot. */
const ROUND_SIZES = [3, 6];

/** The places that the survey may yet take, in its order. */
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
  // Fits grow costly as they near the rows, so the last steps are taken one at a time.
  const costly = lattice.trials.filter(isNearlyCostly);
  const size = ROUND_SIZES[lattice.axes.length - 1] - (costly.length > 0 ? 2 : 0);
  return unsurveyed(lattice, rules)
    .filter(
      ({ place }, at, all) =>
        !(follows(lattice, place, costly) && follows(lattice, place, all.slice(0, at))),
    )
    .slice(0, size);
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
