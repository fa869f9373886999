// Guesses the places that a search will ask for later, so that a device can fit them beside a round that
// leaves it room. A wrong guess changes nothing in the search.
import { inGaps } from './gaps.js';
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

/** A refinement goes on beside the best trial or one of the round, with the same steps or shorter ones, and in the gaps that have had to wait. */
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
  const waiting = inGaps(lattice, isJagged).map(({ place }) => place);
  return unseen(lattice, round, [...waiting, ...places]);
}
