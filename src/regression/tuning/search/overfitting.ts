// Decides which fits are overfitted, so that a search can skip the still weaker penalties beyond
// them, whose fits are the slowest. One outlier can dominate a mean error, so the tests here use
// the median fold.
import { quantile } from '../../../core/statistics.js';
import {
  coarsePlaces,
  isNoStrongerThanAny,
  isNoStronger,
  noiseOf,
  type Lattice,
  type Place,
  type Trial,
} from './lattice.js';
import { flatShare } from './refine.js';

/**
 * A fit counts as costly (dense, and so slow) once its training error is under this share of its
 * held-out error.
 */
const COSTLY = 0.7;
/**
 * A fit with fewer coefficients is never costly. Going on is cheap until then, and a few columns of
 * large scale can raise the error before the others lower it, as on R's state.x77.
 */
const FEWEST_COSTLY = 10;
/**
 * The `crowding` from which the survey slows down: two of its steps can multiply a Cox fit's
 * coefficients by about 9.
 */
const NEARLY_CROWDED = 1 / 10;
/**
 * A fit whose training error is under this share of its held-out error has nothing left to explain.
 */
const SATURATED = 0.05;
/**
 * With several classes, fits below this share can take tens of times as long as the best one. So
 * from there on, any rise in error ends the search.
 */
const NEARLY_SATURATED = 0.3;
/**
 * A rise in error is clear from this many standard errors, scaled down as the training error
 * vanishes. At 1, a search can stop well short of the minimum. Chosen on other seeds than
 * bench/regression/search.js reports.
 */
const CLEAR_RISE = 1.5;
/** An error that falls by less than this share of the training error counts as level. */
const LEVEL = 1e-3;

const trainingShare = ({ trainingError, errors }: Trial): number =>
  trainingError / quantile(errors, 0.5);

const isCostly = (trial: Trial): boolean =>
  (trainingShare(trial) < COSTLY || (trial.crowding ?? 0) > 1) && trial.nonZero >= FEWEST_COSTLY;

/** Whether a full round of the survey from here could overshoot far into the costly fits. */
export const isNearlyCostly = (trial: Trial): boolean =>
  isCostly(trial) || ((trial.crowding ?? 0) > NEARLY_CROWDED && trial.nonZero >= FEWEST_COSTLY);

/** The median, over the folds, of the change in error. */
function typicalRise(from: Trial, to: Trial): number {
  const rises = to.errors.map((error, fold) => error - from.errors[fold] || 0);
  return quantile(rises, 0.5);
}

/** Whether a fit is costly, clearly worse than a stronger penalty's, and gained nothing by the last step of either lambda. */
function isOverfitted(lattice: Lattice, trial: Trial): boolean {
  const { axes, trials } = lattice;
  if (!isCostly(trial) || isNoStronger(lattice, trials[0].place, trial.place)) return false;
  const stronger = trials.find(({ place }) => isNoStronger(lattice, trial.place, place)) as Trial;
  const isRising = (axis: number): boolean => {
    const before = axes[axis].isLambda && lattice.beside(trial, axis, -1);
    return !before || typicalRise(before, trial) >= -LEVEL * trial.trainingError;
  };
  return (
    typicalRise(stronger, trial) > CLEAR_RISE * noiseOf(stronger) * trial.trainingError &&
    [...axes.keys()].every(isRising)
  );
}

/**
 * Whether λ₁ has stopped acting at a trial. With hardly any coefficient left to enter, a fit is
 * nearly linear in λ₁. So if a whole stride left the error flat, the rest of the way to 0 changes it
 * by less still.
 */
function hasSpentLambda1(lattice: Lattice, trial: Trial, outputs: number): boolean {
  const before = trial.isDense && lattice.beside(trial, 0, -1);
  if (!before || trial.place[0] - before.place[0] < lattice.axes[0].stride) return false;
  return Math.abs(trial.mean - before.mean) <= flatShare(lattice, { outputs }) * trial.mean;
}

/**
 * Returns a test of whether a place is penalised less than an overfitted fit. For classification it
 * also excludes places past both the survey's end and a fit that separates the classes: a weaker
 * penalty only inflates that fit's coefficients, and its error can fall for ever.
 */
export function tooWeak(
  lattice: Lattice,
  hasClasses: boolean,
  outputs = 1,
): (place: Place) => boolean {
  const { axes, trials } = lattice;
  const overfitted = trials.filter((trial) => isOverfitted(lattice, trial));
  const isPastBest = (trial: Trial): boolean =>
    isCostly(trial) &&
    trainingShare(trial) < NEARLY_SATURATED &&
    trials.some(
      (other) =>
        isNoStronger(lattice, trial.place, other.place) &&
        other.mean < trial.mean &&
        typicalRise(other, trial) > 0,
    );
  const pastBest = hasClasses && outputs > 1 ? trials.filter(isPastBest) : [];
  const separated = hasClasses ? trials.filter((trial) => trainingShare(trial) < SATURATED) : [];
  const ends = axes.map((axis) => coarsePlaces(axis).at(-1) as number);
  const isPastEnd = (place: Place): boolean =>
    place.some((at, axis) => at < Infinity && at > ends[axis]);
  // Overfitting at one value of the second axis says little about the best trial's value, so only
  // trials on the best's own line can exclude places on it.
  const isInLine = (place: Place): boolean =>
    place[0] < Infinity && place[1] === trials[0]?.place[1];
  const inLine = overfitted.filter(({ place }) => isInLine(place));
  // This saves fits only where they are dear enough to matter: with several outputs and a second lambda.
  const spent =
    outputs > 1 && axes.length > 1
      ? trials.filter((trial) => hasSpentLambda1(lattice, trial, outputs))
      : [];
  const isPastSpent = ([first, second]: Place): boolean =>
    first < Infinity && spent.some(({ place }) => place[1] === second && place[0] < first);
  return (place) =>
    isPastSpent(place) ||
    isNoStrongerThanAny(lattice, place, isInLine(place) ? inLine : overfitted) ||
    isNoStrongerThanAny(lattice, place, pastBest) ||
    (isPastEnd(place) && isNoStrongerThanAny(lattice, place, separated));
}
