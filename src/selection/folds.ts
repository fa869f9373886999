import { FusefitError } from '../core/errors.js';
import { checkNumber } from '../core/options.js';
import { seededRandom } from '../core/random.js';
import { readVector } from '../core/vector.js';

/** The cheaper of the two customary counts, five and ten. */
const DEFAULT_FOLDS = 5;

export interface FoldRules {
  weights: Float64Array;
  /** A class for each row, of which each fold then gets an even share. */
  strata?: Float64Array;
  seed?: number;
}

/** Deals shuffled rows to the folds in turn, class by class. Rows of weight 0 come last. */
function dealFolds(count: number, { weights, strata, seed }: FoldRules): Int32Array {
  const stratumOf = (row: number): number =>
    weights[row] > 0 ? (strata?.[row] ?? 0) : Number.MAX_VALUE;
  const rows = seededRandom(seed).shuffle(Array.from(weights.keys()));
  const folds = new Int32Array(weights.length);
  rows
    .sort((a, b) => stratumOf(a) - stratumOf(b))
    .forEach((row, turn) => (folds[row] = turn % count));
  return folds;
}

/** The fold of each row, counted from 0, from the `folds` option: a count or a label for each row. */
export async function readFolds(given: unknown, rules: FoldRules): Promise<Int32Array> {
  const { weights } = rules;
  if (given === undefined || typeof given === 'number') {
    const usable = weights.filter((weight) => weight > 0).length;
    const count =
      checkNumber('folds', given, { min: 2, whole: true }) ??
      Math.max(2, Math.min(DEFAULT_FOLDS, usable));
    if (count <= usable) return dealFolds(count, rules);
    throw new FusefitError(
      'INVALID_OPTION',
      `${count} folds need as many rows of weight above 0, but there are ${usable}. Use fewer folds.`,
    );
  }
  const length = { count: weights.length, of: 'the rows of X' };
  const labels = await readVector('folds', given, { length });
  labels.forEach((label, row) => checkNumber(`folds[${row}]`, label, { whole: true }));
  if (new Set(labels.filter((_, row) => weights[row] > 0)).size < 2) {
    throw new FusefitError(
      'INVALID_OPTION',
      'folds puts every row of weight above 0 in one fold. Give at least two different labels.',
    );
  }
  const numbers = new Map([...new Set(labels.toSorted())].map((label, fold) => [label, fold]));
  return Int32Array.from(labels, (label) => numbers.get(label) as number);
}

export interface Split {
  fold: number;
  /** Scaled up to the total of all rows, so that a lambda means what it does in the refit. */
  training: Float64Array;
  heldOut: Float64Array;
}

/** The folds that have any weight. */
export function usableFolds(folds: Int32Array, weights: Float64Array): number[] {
  return [...new Set(folds.filter((_, row) => weights[row] > 0).sort())];
}

export function splitWeights(folds: Int32Array, weights: Float64Array, fold: number): Split {
  const total = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);
  const kept = weights.map((weight, row) => (folds[row] === fold ? 0 : weight));
  const factor = total(weights) / total(kept);
  return {
    fold,
    training: kept.map((weight) => weight * factor),
    heldOut: weights.map((weight, row) => weight - kept[row]),
  };
}
