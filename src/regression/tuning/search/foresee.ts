// Guesses the places that a search will ask for later, so that a GPU can fit them in the spare rows
// of a batch. A wrong guess does not change the search.
import { inIntervals } from './intervals.js';
import { keyOf, type Lattice, type Place, type Proposal, type Rules } from './lattice.js';
import { unsurveyed } from './survey.js';

function unseen(lattice: Lattice, round: Proposal[], places: Place[]): Place[] {
  const byKey = new Map(places.map((place) => [keyOf(place), place]));
  for (const { place } of round) byKey.delete(keyOf(place));
  return [...byKey.values()].filter((place) => !lattice.at(place));
}

export function laterInSurvey(lattice: Lattice, round: Proposal[], rules: Rules): Place[] {
  return unseen(
    lattice,
    round,
    unsurveyed(lattice, rules).map(({ place }) => place),
  );
}

/**
 * The likely places after a round of refinement: the intervals still waiting, and the neighbours of
 * the best trial and of the round's, at the same or shorter steps.
 */
export function likelyAfter(lattice: Lattice, round: Proposal[], { isJagged }: Rules): Place[] {
  const { axes, trials } = lattice;
  const beside = ({ place, steps }: Proposal, share: number): Place[] =>
    axes.flatMap(({ reach }, axis) =>
      [-1, 1]
        .map((side) => place[axis] + side * Math.max(share * steps[axis], 1))
        .filter((at) => at >= reach[0] && at <= reach[1])
        .map((at) => place.with(axis, at)),
    );
  const centres = [...trials.slice(0, 1), ...round];
  const places = [1 / 2, 1 / 4, 1].flatMap((share) => centres.flatMap((own) => beside(own, share)));
  const waiting = inIntervals(lattice, isJagged).map(({ place }) => place);
  return unseen(lattice, round, [...waiting, ...places]);
}
