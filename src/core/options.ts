import { closest, distance } from 'fastest-levenshtein';
import { describeValue, FusefitError } from './errors.js';

/** What `onProgress` is called with. */
export interface Progress {
  /** What is being done, in a few words, such as "choosing lambda". */
  stage: string;
  /** An estimate of how much of the stage is done, from 0 to 1. */
  fraction: number;
  /** A warning that is worth seeing before the end. The result lists it too. */
  warning?: string;
}

/** The options that every solving function takes. */
export interface CommonOptions {
  /**
   * The relative accuracy at which to stop. What it measures, and its default, depend on the
   * method.
   */
  tolerance?: number;
  /** The number of iterations after which to give up. The result then has `converged: false`. */
  maxIterations?: number;
  /**
   * Aborting rejects the call with the signal's reason, and frees the memory that the call held.
   */
  signal?: AbortSignal;
  /** Called from time to time with the current stage, and how much of it is done. */
  onProgress?: (progress: Progress) => void;
  /** Fixes whatever is drawn at random, such as folds. The default is a fixed seed too. */
  seed?: number;
}

const COMMON_OPTIONS = ['tolerance', 'maxIterations', 'signal', 'onProgress', 'seed'];

export function invalidOption(name: string, expected: string, value: unknown): FusefitError {
  return new FusefitError(
    'INVALID_OPTION',
    `${name} must be ${expected}, but it is ${describeValue(value)}.`,
  );
}

/** A sentence that points from a mistyped name to the nearest known one, or lists them all. */
export function suggest(name: string, known: readonly string[]): string {
  const lowered = known.map((candidate) => candidate.toLowerCase());
  const typed = name.toLowerCase();
  const nearest = closest(typed, lowered) ?? '';
  const match =
    distance(typed, nearest) <= Math.max(2, typed.length / 3)
      ? nearest
      : lowered.find((candidate) => candidate.startsWith(typed) || typed.startsWith(candidate));
  return match
    ? `Did you mean "${known[lowered.indexOf(match)]}"?`
    : `Choose from: ${known.join(', ')}.`;
}

/** Refuses anything but an object whose keys are all known. `owner` names the function or option. */
export function checkOptionNames(owner: string, options: unknown, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null || Symbol.iterator in options) {
    throw invalidOption(`The options of ${owner}`, 'an object', options);
  }
  for (const name of Object.keys(options)) {
    if (!known.includes(name)) {
      throw new FusefitError(
        'UNKNOWN_OPTION',
        `${owner} has no option "${name}". ${suggest(name, known)}`,
      );
    }
  }
}

export interface NumberRange {
  min?: number;
  /** An exclusive lower bound. */
  above?: number;
  max?: number;
  whole?: boolean;
}

/** Checks a finite number, and lets undefined through. */
export function checkNumber<Value extends number | undefined>(
  name: string,
  value: Value,
  { min = -Infinity, above = -Infinity, max = Infinity, whole = false }: NumberRange = {},
): Value {
  if (value === undefined) return value;
  const isNumber = whole ? Number.isInteger(value) : Number.isFinite(value);
  if (isNumber && value >= min && value > above && value <= max) return value;
  const bounds = [
    min > -Infinity && ` at least ${min}`,
    above > -Infinity && ` above ${above}`,
    max < Infinity && ` at most ${max}`,
  ].filter(Boolean);
  const kind = whole ? 'a whole number' : 'a finite number';
  throw invalidOption(name, bounds.length ? `${kind},${bounds.join(' and')}` : kind, value);
}

export function checkBoolean(name: string, value: boolean | undefined, fallback: boolean): boolean {
  if (value === undefined) return fallback;
  if (typeof value !== 'boolean') throw invalidOption(name, 'true or false', value);
  return value;
}

export function checkChoice<Choice extends string>(
  name: string,
  value: unknown,
  choices: readonly Choice[],
): Choice {
  if (choices.includes(value as Choice)) return value as Choice;
  if (typeof value !== 'string') throw invalidOption(name, `one of ${choices.join(', ')}`, value);
  throw new FusefitError(
    'INVALID_OPTION',
    `${name} cannot be ${describeValue(value)}. ${suggest(value, choices)}`,
  );
}

/** Checks the names of all of a solving function's options, and the values of the common ones. */
export function checkSolverOptions(
  owner: string,
  options: CommonOptions,
  ownNames: readonly string[],
): void {
  checkOptionNames(owner, options, [...ownNames, ...COMMON_OPTIONS]);
  checkNumber('tolerance', options.tolerance, { above: 0, max: 1 });
  checkNumber('maxIterations', options.maxIterations, { min: 1, whole: true });
  checkNumber('seed', options.seed, { whole: true });
  const { signal, onProgress } = options;
  if (signal !== undefined && typeof signal?.aborted !== 'boolean') {
    throw invalidOption('signal', 'an AbortSignal', signal);
  }
  if (onProgress !== undefined && typeof onProgress !== 'function') {
    throw invalidOption('onProgress', 'a function', onProgress);
  }
}
