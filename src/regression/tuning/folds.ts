// Which rows are held out together, and what each fold is then trained on.
import { FusefitError } from '../../core/errors.js';
import { checkBoolean, checkNumber, checkOptionNames, invalidOption } from '../../core/options.js';
import { seededRandom } from '../../core/random.js';
import { isNumericArray, isTensor, readVector } from '../../core/vector.js';

/** The cheaper of the two customary counts, five and ten. */
const DEFAULT_FOLDS = 5;
/** The label of rows that are never held out: the earliest, when folds are ordered. */
const NO_FOLD = -1;

export interface Folds {
  /** The fold of each row, counted from 0. */
  labels: Int32Array;
  /** Set if a fold is trained on the folds before it only. */
  isOrdered: boolean;
}

export interface FoldRules {
  weights: Float64Array;
  /** A class for each row, of which each fold then gets an even share. */
  strata?: Float64Array;
  seed?: number;
}

/** Deals shuffled rows to the folds in turn, class by class. Rows of weight 0 come last. */
function dealRows(count: number, { weights, strata, seed }: FoldRules): Int32Array {
  const stratumOf = (row: number): number =>
    weights[row] > 0 ? (strata?.[row] ?? 0) : Number.MAX_VALUE;
  const rows = seededRandom(seed).shuffle(Array.from(weights.keys()));
  const folds = new Int32Array(weights.length);
  rows
    .sort((a, b) => stratumOf(a) - stratumOf(b))
    .forEach((row, turn) => (folds[row] = turn % count));
  return folds;
}

/** Gives shuffled groups, the largest first, each to the fold with the fewest rows so far. */
function dealGroups(count: number, sizes: number[], seed?: number): number[] {
  const totals = new Array<number>(count).fill(0);
  const folds = new Array<number>(sizes.length);
  const groups = seededRandom(seed).shuffle([...sizes.keys()]);
  for (const group of groups.sort((a, b) => sizes[b] - sizes[a])) {
    folds[group] = totals.reduce((best, total, fold) => (total < totals[best] ? fold : best), 0);
    totals[folds[group]] += sizes[group];
  }
  return folds;
}

/**
 * Cuts the groups, in order, into `count` + 1 runs of about equal length. The first run is only
 * trained on.
 */
function cutInOrder(count: number, sizes: number[]): number[] {
  const usable = sizes.filter((size) => size > 0).length;
  let passed = 0;
  return sizes.map((size) => {
    const run = Math.min(Math.floor((passed * (count + 1)) / usable), count);
    if (size > 0) passed++;
    return run + NO_FOLD;
  });
}

/** Numbers labels from 0, in ascending order or in that of their first rows. */
async function readLabels(
  name: string,
  given: unknown,
  rows: number,
  { isSorted, isWhole }: { isSorted: boolean; isWhole?: boolean },
): Promise<Int32Array> {
  const length = { count: rows, of: 'the rows of X' };
  const isText = Array.isArray(given) && given.some((label) => typeof label === 'string');
  // Text is checked for its length as a vector of zeros.
  const numbers = await readVector(name, isText ? given.map(() => 0) : given, { length });
  const labels: (string | number)[] = isText ? given : Array.from(numbers);
  labels.forEach((label, row) => {
    if (isText && typeof label !== 'string')
      throw invalidOption(`${name}[${row}]`, 'a string, as other labels are', label);
    if (!isText && isWhole) checkNumber(`${name}[${row}]`, label as number, { whole: true });
  });
  const distinct = [...new Set(labels)];
  if (isSorted) distinct.sort((a, b) => (a < b ? -1 : 1));
  const places = new Map(distinct.map((label, place) => [label, place]));
  return Int32Array.from(labels, (label) => places.get(label) as number);
}

async function makeFolds(given: Record<string, unknown>, rules: FoldRules): Promise<Folds> {
  const { weights } = rules;
  const isOrdered = checkBoolean('folds.ordered', given.ordered as boolean, false);
  const isGrouped = given.groups !== undefined;
  const groups = isGrouped
    ? await readLabels('folds.groups', given.groups, weights.length, { isSorted: false })
    : Int32Array.from(weights.keys());
  const sizes: number[] = [];
  groups.forEach((group, row) => (sizes[group] = (sizes[group] ?? 0) + Math.sign(weights[row])));
  const usable = sizes.filter((size) => size > 0).length;
  const most = isOrdered ? usable - 1 : usable;
  const count = (given.count as number | undefined) ?? Math.max(2, Math.min(DEFAULT_FOLDS, most));
  if (count > most) {
    const needed = `${isOrdered ? count + 1 : 'as many'} ${isGrouped ? 'groups' : 'rows'}`;
    throw new FusefitError(
      'INVALID_OPTION',
      `${count} folds need ${needed} of weight above 0, but there are ${usable}. Use fewer folds.`,
    );
  }
  if (!isOrdered && !isGrouped) return { labels: dealRows(count, rules), isOrdered };
  const ofGroups = isOrdered ? cutInOrder(count, sizes) : dealGroups(count, sizes, rules.seed);
  return { labels: groups.map((group) => ofGroups[group]), isOrdered };
}

/** From the `folds` option: a count, a label for each row, or `{ count, groups, ordered }`. */
export async function readFolds(given: unknown, rules: FoldRules): Promise<Folds> {
  const countRange = { min: 2, whole: true };
  if (given === undefined || typeof given === 'number') {
    return makeFolds({ count: checkNumber('folds', given, countRange) }, rules);
  }
  const isList = Array.isArray(given) || isNumericArray(given) || isTensor(given);
  if (!isList && typeof given === 'object' && given !== null && !(Symbol.iterator in given)) {
    checkOptionNames('folds', given, ['count', 'groups', 'ordered']);
    checkNumber('folds.count', (given as { count?: number }).count, countRange);
    return makeFolds(given as Record<string, unknown>, rules);
  }
  const { weights } = rules;
  const labels = await readLabels('folds', given, weights.length, {
    isSorted: true,
    isWhole: true,
  });
  const folds = { labels, isOrdered: false };
  if (usableFolds(folds, weights).length < 2) {
    throw new FusefitError(
      'INVALID_OPTION',
      'folds puts every row of weight above 0 in one fold. Give at least two different labels.',
    );
  }
  return folds;
}

export interface Split {
  /** Scaled up to the total of all rows, so that a lambda means what it does in the refit. */
  training: Float64Array;
  heldOut: Float64Array;
}

/** The weight of each fold that has any, in ascending order of the folds. */
export function usableFolds({ labels }: Folds, weights: Float64Array): [number, number][] {
  const totals: number[] = [];
  labels.forEach((fold, row) => {
    if (fold !== NO_FOLD && weights[row] > 0) totals[fold] = (totals[fold] ?? 0) + weights[row];
  });
  return [...totals.entries()].filter(([, total]) => total > 0);
}

/** The indices of the folds or half-samples that are fitted, not counting `ALL_ROWS`. */
export function trainedFolds({
  folds,
  halves,
  weights,
}: {
  folds?: Folds;
  halves?: Int8Array;
  weights: Float64Array;
}): number[] {
  if (halves)
    return Array.from({ length: (2 * halves.length) / weights.length }, (_, half) => half);
  return folds ? usableFolds(folds, weights).map(([fold]) => fold) : [];
}

/** The training weights of a half-sample. `halves` is as in a `ScoringJob`. */
export function halfWeights(halves: Int8Array, weights: Float64Array, half: number): Float64Array {
  const first = (half >> 1) * weights.length;
  const labels = Int32Array.from(halves.subarray(first, first + weights.length));
  return splitWeights({ labels, isOrdered: false }, weights, 1 - (half % 2)).training;
}

export function splitWeights(
  { labels, isOrdered }: Folds,
  weights: Float64Array,
  fold: number,
): Split {
  const [training, heldOut] = [0, 1].map(() => new Float64Array(weights.length));
  let [total, kept] = [0, 0];
  for (let row = 0; row < weights.length; row++) {
    total += weights[row];
    if (labels[row] === fold) heldOut[row] = weights[row];
    else if (!isOrdered || labels[row] < fold) kept += training[row] = weights[row];
  }
  for (let row = 0; row < weights.length; row++) training[row] *= total / kept;
  return { training, heldOut };
}
