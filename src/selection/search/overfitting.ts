// Which fits are overfitted, and so which places a search leaves out. Those are the costly ones.
import { coarsePlaces, isBeyond, type Lattice, type Place, type Trial } from './lattice.js';

/** A fit is overfitted once its error is this share above a stronger penalty's, and above it by `optimism` standard errors. This and the next three are judgements. */
const LEAST_RISE = 0.02;
/** Or once its error rises at all, if its training error is under this share of it: nothing is left to fit. */
const SATURATED = 0.05;
/** Such a fit is overfitted even while its error falls, if that is this many times a stronger penalty's. */
const HOPELESS = 3;
/** An error that falls by less than this share has stopped falling. */
const LEVEL = 1e-3;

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

/** If the error `mayRecover` after a rise, only a fit with nothing left to explain counts. */
export function overfittedTrials(lattice: Lattice, mayRecover: boolean): Trial[] {
  const { axes, trials } = lattice;
  const isRising = (trial: Trial): boolean =>
    axes.every(({ isLambda }, axis) => {
      const before = isLambda ? lattice.beside(trial, axis, -1) : undefined;
      return !before || trial.mean >= before.mean * (1 - LEVEL);
    });
  return trials.filter((trial) => {
    const best = trials.find(({ place }) => isBeyond(lattice, trial.place, place)) as Trial;
    const usual = Math.max(
      Math.min(trial.optimism, 1) * best.standardError,
      LEAST_RISE * best.mean,
    );
    const rise = trial.optimism < SATURATED ? 0 : mayRecover ? Infinity : usual;
    const isHopeless = trial.optimism < SATURATED && trial.mean > HOPELESS * best.mean;
    return isHopeless || (trial.mean > best.mean + rise && isRising(trial));
  });
}

/** Whether a place lies past where the survey left its `alpha`. A step across from another can land far along it. */
export function isPastItsLine(lattice: Lattice, place: Place, mayRecover: boolean): boolean {
  if (lattice.axes.length < 2 || lattice.axes[1].isLambda) return false;
  return overfittedTrials(lattice, mayRecover).some(
    (trial) => isBeyond(lattice, place, trial.place) && !lattice.beside(trial, 0, 1),
  );
}
