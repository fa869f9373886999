// The options that have a value for each row. With a table, they may name one of its columns.
import { invalidInput } from '../../core/errors.js';
import { isList } from '../../core/matrix.js';
import { copyVector, isTensor, readVector } from '../../core/vector.js';
import { flatten } from '../model/predict.js';
import type { CrossValidationOptions } from '../types.js';
import { offerAsMark } from '../../core/cells/missing.js';
import type { Audit } from './audit.js';
import { findLevels, levelFinder } from './levels.js';
import { filledLabels, findName } from './source.js';
import type { TableTuningOptions } from './types.js';

type RowOptions = Pick<TableTuningOptions, 'weights' | 'offset' | 'folds'>;
type Folds = CrossValidationOptions['folds'];

const OF_TABLE = 'the rows of the table';

const groupsOf = (folds: unknown): unknown => (folds as { groups?: unknown } | null)?.groups;

/** The columns that they name, which are therefore no predictors. */
export function namedColumns({ weights, offset, folds }: RowOptions): string[] {
  return [weights, offset, folds, groupsOf(folds)].filter((given) => typeof given === 'string');
}

export function readWeights(audit: Audit, given: RowOptions['weights']): Float64Array | undefined {
  const { source } = audit;
  if (given === undefined) return undefined;
  if (typeof given !== 'string') {
    const length = { count: source.rows, of: OF_TABLE };
    return copyVector('weights', flatten(given), {
      length,
      nonNegative: true,
    });
  }
  const name = findName(source, given);
  const { values } = audit.read(name);
  audit.refuse(
    name,
    (row) => values[row] < 0,
    (row) =>
      `the value is ${values[row]}. Replace it with a finite number, 0 or more. ${offerAsMark(values[row])}`,
  );
  return values;
}

/** A list may have a value for each of a row's classes or responses, row after row. */
export function readOffset(audit: Audit, given: RowOptions['offset']): Float64Array | undefined {
  const { source } = audit;
  if (typeof given === 'string') return audit.read(findName(source, given)).values;
  if (given === undefined) return undefined;
  const flat = flatten(given);
  const isWhole = isList(flat) && flat.length > 0 && flat.length % source.rows === 0;
  return copyVector(
    'offset',
    flat,
    isWhole ? {} : { length: { count: source.rows, of: OF_TABLE } },
  );
}

/** A column's labels are numbered as they first appear. */
function numberLabels(audit: Audit, name: string): number[] {
  audit.noteMissing(name, audit.source.read(name));
  const labels = filledLabels(audit.source, name);
  const levels = labels.map(levelFinder(findLevels(name, labels, audit.warn)));
  const numbers = new Map([...new Set(levels)].map((level, number) => [level, number]));
  return levels.map((level) => numbers.get(level) as number);
}

async function readLabels(
  audit: Audit,
  option: string,
  given: unknown,
): Promise<ArrayLike<unknown> | undefined> {
  const { source } = audit;
  if (typeof given === 'string') return numberLabels(audit, findName(source, given));
  const labels = isTensor(given) ? await readVector(option, given) : given;
  if (!isList(labels)) return undefined;
  if (labels.length === source.rows) return labels;
  throw invalidInput(
    `${option} has ${labels.length} values, but needs ${source.rows} to match ${OF_TABLE}.`,
  );
}

/** Gives the option for the matrix form, once it is known which rows are kept. */
export async function readFolds(
  audit: Audit,
  given: RowOptions['folds'],
): Promise<(kept: number[]) => Folds> {
  const labels = await readLabels(audit, 'folds', given);
  const groups = await readLabels(audit, 'folds.groups', groupsOf(given));
  return (kept) => {
    if (labels) return kept.map((row) => labels[row]) as Folds;
    return (
      groups ? { ...(given as object), groups: kept.map((row) => groups[row]) } : given
    ) as Folds;
  };
}
