// What a column of cells holds, for a file and for a table in memory alike.
import { detectMark } from './amounts.js';
import type { DateStyle } from './calendar.js';
import { type Cell, remembering } from './cell.js';
import { type DateColumn, readDates, readNumericDates } from './date-column.js';
import { type DateOrder, looksLikeDate } from './dates.js';
import { missingCells, type MissingMarks } from './missing.js';
import { readNumbers } from './number-column.js';
import type { DecimalMark } from './numbers.js';

/**
 * What a column holds. A `mixed` column is at least half numbers, and has cells that cannot be read
 * as one.
 */
export type ColumnKind = 'number' | 'date' | 'mixed' | 'text';

/** How to read text as numbers, dates and missing values. */
export interface CellOptions {
  /** The decimal mark. The default is the one that more cells have. */
  decimal?: DecimalMark;
  /** The order of day, month and year in 01/02/03. With `none`, 20200131 is a number. */
  dateOrder?: DateOrder | 'none';
  /**
   * The marks of a missing value, such as `[':', -1]`, in place of `NA` and the other usual ones.
   * An empty cell is always missing.
   */
  missing?: MissingMarks;
}

export interface Fault {
  /** From 0. */
  row: number;
  /** What is wrong with the cell, and what to do. */
  problem: string;
}

export interface Column {
  kind: ColumnKind;
  /** Numbers or, for dates, days since 1970. NaN is missing and infinity unreadable. */
  values: Float64Array;
  /** The first unreadable cells. Dates can have some too. */
  faults: Fault[];
  /** `%` or a currency. */
  unit?: string;
  /** For dates. */
  style?: DateStyle;
  /** What was guessed, for a warning. */
  note?: string;
}

const LISTED_FAULTS = 100;
const SAMPLE_CELLS = 200;

function listFaults({ values, describeFault }: Omit<DateColumn, 'style'>): Fault[] {
  const faults: Fault[] = [];
  for (let row = 0; row < values.length && faults.length < LISTED_FAULTS; row++) {
    if (Math.abs(values[row]) === Infinity) faults.push({ row, problem: describeFault(row) });
  }
  return faults;
}

function dateColumn(dates: DateColumn): Column {
  const { values, style, note } = dates;
  return { kind: 'date', values, faults: listFaults(dates), style, note };
}

function spreadSample<Item>(items: readonly Item[]): Item[] {
  const step = Math.ceil(items.length / SAMPLE_CELLS);
  return items.filter((_, index) => index % step === 0);
}

/** `name` helps to tell 202001 from a number. `mark` is the one guessed for the whole file. */
export function readColumn(
  name: string,
  written: readonly Cell[],
  { decimal, dateOrder, missing }: CellOptions = {},
  mark = decimal ?? detectMark(spreadSample(written), '.'),
): Column {
  const isMissing = remembering(missingCells(missing, mark));
  const cells = written.map((cell) => (isMissing(cell) ? '' : cell));
  const spelled = dateOrder === 'none' ? undefined : readNumericDates(cells, name);
  if (spelled) return dateColumn(spelled);
  const filled = cells.filter((cell) => cell !== '');
  const sample = spreadSample(filled);
  if (sample.length > 0 && 2 * sample.filter(looksLikeDate).length >= sample.length) {
    return dateColumn(readDates(cells, dateOrder === 'none' ? undefined : dateOrder));
  }

  const numbers = readNumbers(cells, mark, decimal !== undefined);
  const { values, unit, numeric } = numbers;
  const faults = listFaults(numbers);
  if (faults.length === 0) return { kind: 'number', values, faults, ...(unit && { unit }) };
  return { kind: 2 * numeric >= filled.length ? 'mixed' : 'text', values, faults };
}
