// Which fits are overfitted, and so which places a search leaves out. Those are the costly ones.
// One wild row can make a mean error anything, so all of this goes by the median fold.
import { quantile } from '../../../core/statistics.js';
import {
  coarsePlaces,
  follows,
  isBeyond,
  noiseOf,
  type Lattice,
  type Place,
  type Trial,
} from './lattice.js';

/** A fit is costly once its training error is under this share of the held-out one. A judgement. */
const COSTLY = 0.7;
/**
 * And only from this many coefficients on. A judgement. Until then a search loses little by going on, and a few long columns
 * can raise the error before the short ones lower it: on R's state.x77, from 1.8 up to 2.4 and then down to 0.85.
 */
const FEWEST_COSTLY = 10;
/** Two steps of the survey multiplied a Cox fit's coefficients by 9, at 2,000 × 2,000. The third then took longer than all others together. */
const NEARLY_CROWDED = 1 / 10;
/** Under this share, a fit has nothing left to explain. A judgement. */
const SATURATED = 0.05;
/**
 * With several classes, fits past this share took 10 to 40 times as long as the best, on 1,000 digits. So from
 * there on, any rise in error ends the search.
 */
const NEARLY_SATURATED = 0.3;
/**
 * A rise in error counts from this many standard errors, less as the training error vanishes. Chosen on
 * other seeds than bench/regression/search.js reports, where 1 let a lasso stop 69% short.
 */
const CLEAR_RISE = 1.5;
/** An error that falls by less than this share has stopped falling. A judgement. */
const LEVEL = 1e-3;

const optimism = ({ trainingError, errors }: Trial): number =>
  trainingError / quantile(errors, 0.5);

export const isCostly = (trial: Trial): boolean =>
  (optimism(trial) < COSTLY || (trial.crowding ?? 0) > 1) && trial.nonZero >= FEWEST_COSTLY;

/** Whether a round of the survey from here could end far among the costly fits. */
export const isNearlyCostly = (trial: Trial): boolean =>
  isCostly(trial) || ((trial.crowding ?? 0) > NEARLY_CROWDED && trial.nonZero >= FEWEST_COSTLY);

/** The change in error that the median fold sees. */
function typicalRise(from: Trial, to: Trial): number {
  const rises = to.errors.map((error, fold) => error - from.errors[fold] || 0);
  return quantile(rises, 0.5);
}

/** Whether a fit is costly, clearly worse than a stronger penalty's, and gained nothing by the last step of either lambda. */
function isOverfitted(lattice: Lattice, trial: Trial): boolean {
  const { axes, trials } = lattice;
  if (!isCostly(trial) || isBeyond(lattice, trials[0].place, trial.place)) return false;
  const stronger = trials.find(({ place }) => isBeyond(lattice, trial.place, place)) as Trial;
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
 * Returns the test of whether a place lies beyond an overfitted fit. If the fits are of classes, it also holds past both the
 * survey's end and a fit that has separated them: a weaker penalty only makes that surer, and its error can fall for ever.
 */
export function tooWeak(
  lattice: Lattice,
  hasClasses: boolean,
  outputs = 1,
): (place: Place) => boolean {
  const { axes, trials } = lattice;
  const overfitted = trials.filter((trial) => isOverfitted(lattice, trial));
  const isSpent = (trial: Trial): boolean =>
    isCostly(trial) &&
    optimism(trial) < NEARLY_SATURATED &&
    trials.some(
      (other) =>
        isBeyond(lattice, trial.place, other.place) &&
        other.mean < trial.mean &&
        typicalRise(other, trial) > 0,
    );
  const spent = hasClasses && outputs > 1 ? trials.filter(isSpent) : [];
  const separated = hasClasses ? trials.filter((trial) => optimism(trial) < SATURATED) : [];
  const ends = axes.map((axis) => coarsePlaces(axis).at(-1) as number);
  const isPastEnd = (place: Place): boolean =>
    place.some((at, axis) => at < Infinity && at > ends[axis]);
  // What overfits at one mix of two lambdas may not at the best's, so that is judged by its own line.
  const isInLine = (place: Place): boolean =>
    place[0] < Infinity && place[1] === trials[0]?.place[1];
  const inLine = overfitted.filter(({ place }) => isInLine(place));
  return (place) =>
    follows(lattice, place, isInLine(place) ? inLine : overfitted) ||
    follows(lattice, place, spent) ||
    (isPastEnd(place) && follows(lattice, place, separated));
}
