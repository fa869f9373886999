// A table of any origin, as the regressions see it. The result of `readTable` is already one.
import { type Column, readColumn } from '../../core/cells/column.js';
import type { FusefitError } from '../../core/errors.js';
import type { NameIndex } from '../../core/names.js';
import type { SparseFeatures } from './sparse-features.js';

export interface Source {
  /** What messages call it. */
  file: string;
  rows: number;
  index: NameIndex;
  hasHeader: boolean;
  /** What had to be guessed in reading it. */
  warnings?: readonly string[];
  /** The marks of a missing value that it was read with, unless they are the usual ones. */
  missing?: readonly string[];
  read(name: string): Column;
  labels(name: string): string[];
  cellError(row: number, name: string, problem: string): FusefitError;
  /** Whether a column is known to hold a whole number that fits in a byte, in every row. */
  isSmall?(name: string): boolean;
  /** Columns that are finite numbers in a sparse matrix, with the place of each. X is then sparse too. */
  sparse?: { matrix: SparseFeatures; places: ReadonlyMap<string, number> };
}

/** A column's own name, for one that may be written in another case. */
export function findName({ index }: Source, name: string): string {
  return index.names[index.find(name)];
}

/** A column's text, empty where a cell is missing. */
export function filledLabels(source: Source, name: string): string[] {
  const { values } = source.read(name);
  return source.labels(name).map((label, row) => (Number.isNaN(values[row]) ? '' : label));
}

/** For a column that is known to hold numbers, in which 20200131 is no date. */
export function readQuantities(source: Source, name: string): Column {
  const column = source.read(name);
  if (column.kind !== 'date') return column;
  return readColumn(name, source.labels(name), { dateOrder: 'none', missing: source.missing });
}

export function valuesOf(source: Source, name: string, isDate?: boolean): Float64Array {
  return (isDate ? source.read(name) : readQuantities(source, name)).values;
}
