// Cross-validation without a given grid: searches for the least error, and scores only the points
// that it visits. A coarse survey comes first, and then a pattern search around the best point. The
// terms are defined in search/lattice.ts.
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
 * The largest ratio of neighbouring lambdas in the survey, for one axis and for two. Larger ratios
 * take fewer fits, but may step over a minimum. A penalty on squares or on a count acts half as
 * fast, and may use the ratio's square.
 */
const SURVEY_FACTORS = [2.2, 9];
/**
 * A search may go this many lengths of the default grid below its largest lambda, and one length
 * above it.
 */
const REACH = 3;
/** About how many points a search takes, on one axis and on two. For progress only. */
const USUAL_POINTS = [22, 60];
/** A search stops after this many trials. It is a safety limit, above the default grids' sizes. */
const MOST_POINTS = 400;
/**
 * A Cox fit counts as costly above this many coefficients for each event. Its training error is no
 * guide, since no model explains most of a partial likelihood.
 */
const CROWDED_SHARE = 1 / 4;
/** A fit is dense from this share of non-zero coefficients. A fusion holds a few at 0 at any λ₁ above 0. */
const DENSE_SHARE = 0.9;

/** A trial with its grid points: one, or one for each value of an axis that the user has fixed. */
interface Line extends Trial {
  scored: Scored[];
}

const stepOf = ({ values }: Axis): number => values[0] / values[1];

function valueAt(axis: Axis, place: number): number {
  return axis.values[place] ?? axis.values[0] * stepOf(axis) ** -place;
}

/**
 * The ratio of the largest column norm to the smallest. The shortest column enters the model at a
 * lambda about that much smaller.
 */
function scaleSpread({ problem }: Regression): number {
  const { squaredNorms, pattern } = problem.design;
  const spreadOf = (values: Float64Array): number => {
    const norms = values.filter((squares) => squares > 0).sort();
    return Math.sqrt(norms[norms.length - 1] / norms[0]) || 1;
  };
  if (!pattern) return spreadOf(squaredNorms);
  // A sparse column may have a small norm only because it has few entries, so also compare the
  // norms for each entry.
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

/** About how many rows of weight above 0 the smallest training set has. */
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

/**
 * Searches the free axes. Each place on them is scored with every value of the fixed axis, if there
 * is one.
 */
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
  const isLasso = free[0].name === 'lambda1' && free[0].kind === 'absolute';
  const dense = isLasso ? DENSE_SHARE * regression.job.settings.size : Infinity;
  let isTooWeak = tooWeak(lattice, hasClasses, loss.outputs);
  // Places whose fits failed never join the lattice, so without this set they would be proposed for
  // ever.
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
      // A validation set is a single fold, with no median to resist an outlier. An outlier adds
      // about as much to the standard error as to the mean, so their difference resists it.
      const errors =
        fits.length > 1 ? fits.flatMap(({ error }) => error?.mean ?? []) : [mean - standardError];
      const { trainingError = NaN, nonZero } = fits[fits.length - 1];
      const sizes = { nonZero, crowding: nonZero / crowd, isDense: nonZero >= dense };
      return { ...proposal, mean, standardError, errors, trainingError, ...sizes, scored };
    });
    // An unpenalised fit may have no minimum. Drop it quietly, since the user did not ask for it.
    const isUsable = ({ place, scored }: Line): boolean =>
      !place.includes(Infinity) ||
      scored.every(({ fits }) => fits.every(({ converged }) => converged));
    for (const line of lines) if (!isUsable(line)) refused.add(keyOf(line.place));
    lattice.add(lines.filter(isUsable));
    isTooWeak = tooWeak(lattice, hasClasses, loss.outputs);
  }

  const allScored = (): Scored[] => lattice.trials.flatMap(({ scored }) => scored);
  const closer = (): Proposal[] => {
    const scored = allScored();
    const simplest = scored[chooseScore(scored, '1se')];
    const line = lattice.trials.find((trial) => trial.scored.includes(simplest)) as Line;
    const near = refined(lattice, rules);
    // While the best trial is still moving past the grid's end, the choice of `1se` will move too,
    // so do not refine it yet.
    const isStillMoving =
      near.length > 0 && !lattice.beside(lattice.trials[0], 0, 1) && free.length === 1;
    const proposals = [...(isStillMoving ? [] : towardsSimpler(lattice, line)), ...near];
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

/**
 * The order of a path's models: the first axis varies fastest, lambdas fall, and a given list keeps
 * its order.
 */
function inGridOrder(axes: Axis[]): (a: GridPoint, b: GridPoint) => number {
  const rank = ({ name, isFree, values }: Axis, point: GridPoint): number =>
    isFree ? -(point[name] as number) : values.indexOf(point[name] as number);
  return (a, b) => axes.reduceRight((order, axis) => order || rank(axis, a) - rank(axis, b), 0);
}
