// The state of a search. A place is a position on the lattice of lambdas: on each axis it counts
// steps of the default grid down from the largest lambda, and may be a fraction, negative, or past
// the grid's end. A trial is a place that has been scored. A line is the places that differ on one
// axis only.
import type { ErrorEstimate } from '../choose.js';

/**
 * A change below this share of the empty model's error is ignored, so that a search on noiseless
 * data ends.
 */
const NEGLIGIBLE = 1e-9;

/** One number for each axis. Infinity stands for a lambda of 0. */
export type Place = number[];

export interface SearchAxis {
  /** The survey takes every `stride`th place from 0 on, until it has reached `last`. */
  stride: number;
  last: number;
  /** The bounds of a place on this axis. Only Infinity may lie outside them. */
  reach: [number, number];
  /** Set for a lambda, where a later place is a weaker penalty. */
  isLambda: boolean;
}

export interface Proposal {
  place: Place;
  /** The pattern search's current step from this place, on each axis. */
  steps: number[];
}

export interface Trial extends Proposal, ErrorEstimate {
  /** The held-out error of each fold. */
  errors: number[];
  /** Of the fit to all rows. Unlike the held-out error, it falls steadily with the lambdas and is never huge. */
  trainingError: number;
  /** The coefficients of that fit that are not 0. */
  nonZero: number;
  /**
   * `nonZero` over the count at which a fit becomes costly, for a loss whose training error does
   * not show that.
   */
  crowding?: number;
  /** Set if the first axis is a λ₁ that leaves hardly any coefficient of that fit at 0. */
  isDense?: boolean;
}

export interface Rules {
  /**
   * Set if the error is not smooth in the lambdas, so that a minimum can hide beside any good
   * trial.
   */
  isJagged: boolean;
  /** The number of classes or responses in a fit. */
  outputs?: number;
  /** Whether a place may be scored. */
  allows(place: Place): boolean;
}

/** The standard error as a share of the error, up to 1. */
export const noiseOf = ({ mean, standardError }: Trial): number =>
  Math.min(standardError / mean || 0, 1);

export const keyOf = (place: Place): string => place.join();

export function coarsePlaces({ stride, last, reach }: SearchAxis): number[] {
  return Array.from({ length: Math.ceil(last / stride) + 1 }, (_, step) =>
    Math.min(step * stride, reach[1]),
  );
}

/**
 * Whether `place` is penalised no more than `other`: no lambda is larger, and any alpha is the
 * same.
 */
export function isNoStronger({ axes }: Lattice, place: Place, other: Place): boolean {
  return axes.every(({ isLambda }, axis) =>
    isLambda ? place[axis] >= other[axis] : place[axis] === other[axis],
  );
}

export const isNoStrongerThanAny = (lattice: Lattice, place: Place, others: Proposal[]): boolean =>
  others.some((other) => isNoStronger(lattice, place, other.place));

export class Lattice<Scored extends Trial = Trial> {
  /** Sorted by error, the best first. */
  readonly trials: Scored[] = [];
  private readonly byPlace = new Map<string, Scored>();

  constructor(readonly axes: SearchAxis[]) {}

  add(trials: Scored[]): void {
    for (const trial of trials) this.byPlace.set(keyOf(trial.place), trial);
    this.trials.push(...trials);
    const error = ({ mean }: Scored): number => (Number.isNaN(mean) ? Infinity : mean);
    this.trials.sort((a, b) => error(a) - error(b) || 0);
  }

  /** An absolute change in error that is too small to pursue. */
  get negligible(): number {
    const errors = this.trials.map(({ trainingError }) => trainingError);
    return NEGLIGIBLE * Math.max(0, ...errors.filter(Number.isFinite));
  }

  at(place: Place): Scored | undefined {
    return this.byPlace.get(keyOf(place));
  }

  /**
   * The nearest trial along an axis: towards weaker penalties if `side` is 1, and stronger ones if
   * it is −1.
   */
  beside({ place }: Proposal, axis: number, side: number): Scored | undefined {
    const distance = (trial: Scored): number => side * (trial.place[axis] - place[axis]);
    const isOnLine = (trial: Scored): boolean =>
      trial.place.every((at, other) => other === axis || at === place[other]);
    let nearest: Scored | undefined;
    for (const trial of this.trials) {
      const isNearer = distance(trial) > 0 && (!nearest || distance(trial) < distance(nearest));
      if (isNearer && isOnLine(trial)) nearest = trial;
    }
    return nearest;
  }

  /**
   * The trials by distance from a place, in strides. A weaker penalty is a worse warm start, and
   * counts as further.
   */
  nearest(place: Place): Scored[] {
    const { axes } = this;
    const finite = (at: number, axis: number): number => Math.min(at, axes[axis].reach[1]);
    const distance = (trial: Scored): number =>
      axes.reduce((sum, { stride }, axis) => {
        const offset = (finite(trial.place[axis], axis) - finite(place[axis], axis)) / stride;
        return sum + (offset > 0 ? 1.5 : 1) * offset ** 2;
      }, 0);
    return this.trials.toSorted((a, b) => distance(a) - distance(b));
  }
}
