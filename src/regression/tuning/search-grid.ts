// The default grid of a cross-validation: the points that a search for the least error comes by.
import { chooseScore } from './choose.js';
import { observations } from './criteria.js';
import { laterInSurvey, likelyAfter } from './search/foresee.js';
import {
  keyOf,
  Lattice,
  type Place,
  type Proposal,
  type SearchAxis,
  type Trial,
} from './search/lattice.js';
import { tooWeak } from './search/overfitting.js';
import { refined, towardsSimpler, unfinishedAxes } from './search/refine.js';
import { surveyed, throughBest } from './search/survey.js';
import { toGridPoint } from '../input/strengths.js';
import type { Regression } from '../regression.js';
import type { GridPoint } from '../types.js';
import { type Axis, edgeWarnings, type Grid } from './grid.js';
import type { Accuracy, Scored, Scorer, Track } from './scorer.js';

/**
 * The largest factor between two lambdas of the survey, for one axis and for two. A lambda on squares
 * or on a count acts half as fast, and may take the square of it. Judgements.
 */
const SURVEY_FACTORS = [2.2, 9];
/** A search ends at most this many times the default grid's length below its largest lambda, or once above it. A judgement. */
const REACH = 3;
/** About how many points a search takes, on one axis and on two. For progress only. */
const USUAL_POINTS = [22, 60];
/** A search that has scored this many points ends. A judgement, above the default grids' sizes. */
const MOST_POINTS = 400;
/** Most of a partial likelihood is beyond any model, so a Cox fit counts as costly by its coefficients for each event. */
const CROWDED_SHARE = 1 / 4;

/** A place with its points: one, or one for each value of an axis that the user has fixed. */
interface Line extends Trial {
  scored: Scored[];
}

const stepOf = ({ values }: Axis): number => values[0] / values[1];

function valueAt(axis: Axis, place: number): number {
  return axis.values[place] ?? axis.values[0] * stepOf(axis) ** -place;
}

/** How many times the longest column is longer than the shortest, which enters that much later. */
function scaleSpread({ problem }: Regression): number {
  const { squaredNorms, pattern } = problem.design;
  const spreadOf = (values: Float64Array): number => {
    const norms = values.filter((squares) => squares > 0).sort();
    return Math.sqrt(norms[norms.length - 1] / norms[0]) || 1;
  };
  if (!pattern) return spreadOf(squaredNorms);
  // A column that is short for having few entries, as a rare word's, is in no smaller unit.
  const { starts } = pattern;
  const perEntry = squaredNorms.map((squares, at) => squares / (starts[at + 1] - starts[at]));
  return Math.min(spreadOf(squaredNorms), spreadOf(perEntry));
}

function toSearchAxis(axis: Axis, count: number, spread: number): SearchAxis {
  const end = axis.values.length - 1;
  const power = axis.kind === 'squared' || axis.kind === 'counted' ? 2 : 1;
  const places = (factor: number): number => (power * Math.log(factor)) / Math.log(stepOf(axis));
  const fitting = 2 ** Math.floor(Math.log2(places(SURVEY_FACTORS[count - 1])));
  if (axis.name === 'alpha') return { stride: 4, last: end, reach: [0, end], isLambda: false };
  // BAR's terms do not depend on the columns' scales.
  const last = end + (axis.kind === 'counted' ? 0 : Math.floor(places(spread)));
  return {
    stride: Math.max(fitting, 1),
    last,
    reach: [-end, last + (REACH - 1) * end],
    isLambda: true,
  };
}

/** About the rows of weight above 0 in the smallest set that is trained on. */
function trainingRows({ job }: Regression, { folds, isOrdered }: Scorer): number {
  const rows = job.weights.filter((weight) => weight > 0).length;
  const count = folds.length - 1;
  if (isOrdered) return Math.floor(rows / (count + 1));
  return count > 1 ? Math.floor((rows * (count - 1)) / count) : rows;
}

export interface SearchResult {
  scored: Scored[];
  warningsAt(point: GridPoint): string[];
}

/** Searches the `free` axes, each value of which goes with every value of the other axis. */
export async function searchGrid(
  regression: Regression,
  scorer: Scorer,
  { axes }: Grid,
  accuracy: Accuracy,
  isJagged: boolean,
): Promise<SearchResult> {
  const free = axes.filter(({ isFree }) => isFree);
  const fixed = axes.find(({ isFree }) => !isFree);
  const fixedValues = fixed?.values ?? [NaN];
  const spread = scaleSpread(regression);
  const lattice = new Lattice<Line>(free.map((axis) => toSearchAxis(axis, free.length, spread)));
  const pointsAt = (place: Place): GridPoint[] =>
    fixedValues.map((value) =>
      toGridPoint({
        ...(fixed && { [fixed.name]: value }),
        ...Object.fromEntries(free.map((axis, at) => [axis.name, valueAt(axis, place[at])])),
      }),
    );
  const isTall = trainingRows(regression, scorer) > regression.matrix.columns + 1;
  const { loss } = regression.problem;
  const { hasClasses = false, linksRows } = loss.definition;
  const crowd = linksRows
    ? CROWDED_SHARE * observations(loss, loss.weights.map(Math.sign))
    : Infinity;
  let isTooWeak = tooWeak(lattice, hasClasses, loss.outputs);
  // A refused place never joins the lattice, so any rule would propose it for ever.
  const refused = new Set<string>();
  const allows = (place: Place): boolean =>
    (isTall ||
      !place.includes(Infinity) ||
      pointsAt(place).every(({ lambda1, lambda2 }) => lambda1 + lambda2 > 0)) &&
    !refused.has(keyOf(place)) &&
    !isTooWeak(place);
  const rules = { isJagged, allows, outputs: loss.outputs };

  const tracksAt = (place: Place): Track[] => {
    const start = lattice.nearest(place).find(({ scored }) => scored[0].fits[0].estimate);
    return pointsAt(place).map((point, at) => ({ points: [point], start: start?.scored[at] }));
  };

  async function score(proposals: Proposal[], isSurvey: boolean): Promise<void> {
    const tracks = proposals.flatMap(({ place }) => tracksAt(place));
    const likely = (): Track[] =>
      (isSurvey ? laterInSurvey : likelyAfter)(lattice, proposals, rules)
        .filter(allows)
        .flatMap(tracksAt);
    const results = (await scorer.score(tracks, accuracy, likely)).flat();
    const lines = proposals.map((proposal, at): Line => {
      const scored = results.slice(at * fixedValues.length, (at + 1) * fixedValues.length);
      const { mean, standardError, fits } = scored[chooseScore(scored, 'min')];
      // Validation rows are one fold. A wild row adds as much to their standard error as to their mean.
      const errors =
        fits.length > 1 ? fits.flatMap(({ error }) => error?.mean ?? []) : [mean - standardError];
      const { trainingError = NaN, nonZero } = fits[fits.length - 1];
      const crowding = nonZero / crowd;
      return { ...proposal, mean, standardError, errors, trainingError, nonZero, crowding, scored };
    });
    // With no penalty there may be no minimum, which is no fault of the user's.
    const isSound = ({ place, scored }: Line): boolean =>
      !place.includes(Infinity) ||
      scored.every(({ fits }) => fits.every(({ converged }) => converged));
    for (const line of lines) if (!isSound(line)) refused.add(keyOf(line.place));
    lattice.add(lines.filter(isSound));
    isTooWeak = tooWeak(lattice, hasClasses, loss.outputs);
  }

  const allScored = (): Scored[] => lattice.trials.flatMap(({ scored }) => scored);
  const closer = (): Proposal[] => {
    const scored = allScored();
    const simplest = scored[chooseScore(scored, '1se')];
    const line = lattice.trials.find((trial) => trial.scored.includes(simplest)) as Line;
    const near = refined(lattice, rules);
    // While the best is still on its way past the grid's end, so is the choice of `1se`.
    const isOnItsWay =
      near.length > 0 && !lattice.beside(lattice.trials[0], 0, 1) && free.length === 1;
    const proposals = [...(isOnItsWay ? [] : towardsSimpler(lattice, line)), ...near];
    return [...new Map(proposals.map((proposal) => [keyOf(proposal.place), proposal])).values()];
  };

  scorer.expectedPoints = USUAL_POINTS[free.length - 1] * fixedValues.length;
  const survey = (): Proposal[] => surveyed(lattice, rules);
  for (const propose of [survey, closer, () => throughBest(lattice), closer]) {
    while (lattice.trials.length < MOST_POINTS) {
      const next = propose().filter(({ place }) => allows(place));
      if (next.length === 0) break;
      await score(next, propose === survey);
    }
  }

  const scored = allScored().sort(inGridOrder(axes));
  const unfinished = unfinishedAxes(lattice, rules).map((at) => free[at]);
  const warned = [...unfinished, ...(fixed ? [fixed] : [])].map((axis) => ({
    ...axis,
    values: scored.map((point) => point[axis.name] as number),
  }));
  return { scored, warningsAt: (point) => edgeWarnings({ axes: warned }, point) };
}

/** As a path's models: the first axis varies fastest, lambdas fall, and a list keeps its order. */
function inGridOrder(axes: Axis[]): (a: GridPoint, b: GridPoint) => number {
  const rank = ({ name, isFree, values }: Axis, point: GridPoint): number =>
    isFree ? -(point[name] as number) : values.indexOf(point[name] as number);
  return (a, b) => axes.reduceRight((order, axis) => order || rank(axis, a) - rank(axis, b), 0);
}
