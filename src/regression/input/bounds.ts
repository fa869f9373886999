// The options `lower` and `upper`.
import { describeValue, FusefitError, invalidInput } from '../../core/errors.js';
import { isList } from '../../core/matrix.js';
import { invalidOption } from '../../core/options.js';
import { isTensor, readTensor } from '../../core/vector.js';
import type { Bounds } from '../../penalties/types.js';
import type { ModelOptions } from '../model/fields.js';

export const BOUND_NAMES = ['lower', 'upper'] as const;
export type BoundName = (typeof BOUND_NAMES)[number];
type Saved = Pick<ModelOptions, BoundName>;

export const NO_BOUND = { lower: -Infinity, upper: Infinity };

/** `place` is what a message calls the value. JSON has no infinities, so null is no bound too. */
export function checkBound(name: BoundName, place: string, value: unknown): number {
  if (value === null) return NO_BOUND[name];
  // Adding 0 turns −0 into 0.
  if (typeof value === 'number' && (name === 'lower' ? value <= 0 : value >= 0)) return value + 0;
  const range = name === 'lower' ? '0 or less' : '0 or more';
  throw new FusefitError(
    'INVALID_OPTION',
    `${place} must be a number, ${range}, since a penalty shrinks towards 0, but it is ${describeValue(value)}. ${NO_BOUND[name]} means no bound.`,
  );
}

/** Checks a bound, and gives one for each coefficient. */
export function copyBounds(name: BoundName, given: unknown, size: number): Float64Array {
  if (given === undefined || given === null || typeof given === 'number') {
    return new Float64Array(size).fill(checkBound(name, name, given ?? null));
  }
  if (!isList(given)) throw invalidOption(name, 'a number, or one for each column', given);
  if (given.length !== size) {
    throw invalidInput(
      `${name} has ${given.length} values, but needs ${size} to match the columns of X. Or give one number for all.`,
    );
  }
  return Float64Array.from(given, (value, at) => checkBound(name, `${name}[${at}]`, value));
}

/** Undefined if no bound is finite. */
export async function readBounds(
  options: Partial<Record<BoundName, unknown>>,
  size: number,
): Promise<Bounds | undefined> {
  if (BOUND_NAMES.every((name) => options[name] === undefined)) return undefined;
  const read = async (name: BoundName, given = options[name]): Promise<Float64Array> =>
    copyBounds(name, isTensor(given) ? await readTensor(name, given) : given, size);
  const [lower, upper] = [await read('lower'), await read('upper')];
  return lower.some(Number.isFinite) || upper.some(Number.isFinite) ? { lower, upper } : undefined;
}

/** As a model's options keep them. */
export function boundsAsJson(bounds: Partial<Bounds> = {}): Saved {
  const saved: Saved = {};
  for (const name of BOUND_NAMES) {
    const values = bounds[name];
    if (!values?.some(Number.isFinite)) continue;
    saved[name] = values.every((value) => value === values[0])
      ? values[0]
      : Array.from(values, (value) => (Number.isFinite(value) ? value : null));
  }
  return saved;
}

/** A coefficient in the original units. One that is at its bound gives exactly that bound. */
export function unscaled(value: number, scale: number, column: number, bounds?: Bounds): number {
  // Adding 0 turns −0 into 0.
  if (!bounds) return value * scale + 0;
  const [lower, upper] = [bounds.lower[column], bounds.upper[column]];
  if (value === lower / scale) return lower;
  return value === upper / scale ? upper : Math.min(Math.max(value * scale, lower), upper) + 0;
}
