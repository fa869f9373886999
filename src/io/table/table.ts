import { toDate } from '../../core/cells/calendar.js';
import { type Cell, textOf } from '../../core/cells/cell.js';
import {
  type CellOptions,
  type Column,
  type ColumnKind,
  readColumn,
} from '../../core/cells/column.js';
import { couldSpellDate } from '../../core/cells/date-column.js';
import type { DecimalMark } from '../../core/cells/numbers.js';
import { formatCount, plainText, printable } from '../../core/display.js';
import { describeValue, FusefitError } from '../../core/errors.js';
import { checkBoolean, checkOptionNames, invalidOption } from '../../core/options.js';
import { listNames, NameIndex } from '../../core/names.js';

/** How the methods of a `Table` treat a missing value. */
export interface ColumnOptions {
  /** Lets missing values through as NaN. By default they are an error that names the row. */
  allowMissing?: boolean;
}

/** What a reader found in a file. Rows and columns count from 0. */
export interface Contents {
  file: string;
  columns: string[];
  rows: number;
  /** Whether the file names its columns. */
  hasHeader: boolean;
  warnings: string[];
  /**
   * The plain numbers. NaN is missing. Infinity marks a cell that can be read only together with
   * the rest of its column.
   */
  values: ArrayLike<number>;
  /** A cell is at values[row * rowStep + offsets[column]]. */
  rowStep: number;
  offsets: number[];
  mark: DecimalMark;
  options: CellOptions;
  /** The row as the file numbers it. */
  lineOf(row: number): number;
  /** Each call goes through the whole file. */
  cells(columns: number[]): Cell[][];
  rowNames?(): Cell[];
}

/** Reads a file that is in memory, with the marks of a missing value or else the usual ones. */
export type Reader = (missing?: readonly string[]) => Contents;

/** A cell that cannot be read, in a column of numbers or dates. */
export interface BadCell {
  /** The row among the rows of data, counted from 0. */
  row: number;
  /** The row as a spreadsheet numbers it. */
  line: number;
  /** What is wrong with the cell, and what to do. */
  problem: string;
}

/** The text that is held at once, while several columns are read in one pass through the file. */
const BATCH_CELLS = 2_000_000;

/**
 * Named columns from a file. A column is checked when it is asked for, so unused ones may hold
 * anything. Names match regardless of case where that leaves one column.
 */
export class Table {
  /** The names of the columns. */
  readonly columns: readonly string[];
  /** The number of rows of data. */
  readonly rows: number;
  /** What had to be guessed in reading the file. */
  readonly warnings: readonly string[];
  /** @internal */
  readonly missing?: readonly string[];
  readonly #reader: Reader;
  readonly #contents: Contents;
  readonly #index: NameIndex;
  /** The columns that are not all plain numbers, once they have been read. */
  readonly #read = new Map<number, Column>();
  /** Kept for columns of text, or a table of many categories would take a pass for each. */
  readonly #texts = new Map<number, Cell[]>();
  #rowNames?: string[];

  /** @internal */
  constructor(reader: Reader, missing?: readonly string[]) {
    const contents = reader(missing);
    this.missing = missing;
    this.#reader = reader;
    this.columns = contents.columns;
    this.rows = contents.rows;
    this.warnings = contents.warnings;
    this.#contents = contents;
    this.#index = new NameIndex(contents.file, 'column', contents.columns);
  }

  /** The unnamed first column that R and pandas write, which is not among `columns`. */
  get rowNames(): string[] | undefined {
    return (this.#rowNames ??= this.#contents.rowNames?.().map(textOf));
  }

  /** @internal */
  get file(): string {
    return this.#contents.file;
  }

  /** @internal */
  get hasHeader(): boolean {
    return this.#contents.hasHeader;
  }

  /** @internal */
  get index(): NameIndex {
    return this.#index;
  }

  /** @internal The same file, with other marks of a missing value. */
  withMissing(marks: readonly string[]): Table {
    return new Table(this.#reader, marks);
  }

  /** Whether any of a column's entries in `Contents.values` passes a test. */
  #some(column: number, test: (value: number) => boolean): boolean {
    const { values, rowStep, offsets } = this.#contents;
    for (let row = 0; row < this.rows; row++) {
      if (test(values[row * rowStep + offsets[column]])) return true;
    }
    return false;
  }

  #isPlain(column: number): boolean {
    return !this.#some(column, (value) => Math.abs(value) === Infinity);
  }

  #needsText(column: number): boolean {
    const isNoDate = (value: number): boolean => !Number.isNaN(value) && !couldSpellDate(value);
    return !this.#isPlain(column) || !this.#some(column, isNoDate);
  }

  #readText(first: number): Column {
    const { columns, mark, options } = this.#contents;
    if (!this.#read.has(first)) {
      const batch = [first];
      for (let next = first + 1; next < columns.length; next++) {
        if ((batch.length + 1) * this.rows > BATCH_CELLS) break;
        if (!this.#read.has(next) && this.#needsText(next)) batch.push(next);
      }
      this.#contents.cells(batch).forEach((cells, at) => {
        const read = readColumn(
          columns[batch[at]],
          cells,
          { ...options, missing: this.missing },
          mark,
        );
        this.#read.set(batch[at], read);
        if (read.kind === 'text') this.#texts.set(batch[at], cells);
      });
    }
    return this.#read.get(first) as Column;
  }

  /** @internal A column of any kind, unchecked. Its values may be shared, and must not be changed. */
  read(name: string): Column {
    const column = this.#index.find(name);
    if (this.#needsText(column)) return this.#readText(column);
    return { kind: 'number', values: this.column(name, { allowMissing: true }), faults: [] };
  }

  /** What a column holds. */
  kind(name: string): ColumnKind {
    const column = this.#index.find(name);
    return this.#needsText(column) ? this.#readText(column).kind : 'number';
  }

  /** The first 100 cells that cannot be read in a column of numbers or dates. */
  badCells(name: string): BadCell[] {
    const { kind, faults } = this.read(name);
    if (kind === 'text') return [];
    return faults.map(({ row, problem }) => ({ row, line: this.#contents.lineOf(row), problem }));
  }

  /** @internal An error about one cell. */
  cellError(row: number, name: string, problem: string): FusefitError {
    const place = `row ${this.#contents.lineOf(row)}, column "${this.columns[this.#index.find(name)]}"`;
    return new FusefitError('INVALID_FILE', `${this.file}, ${place}: ${problem}`);
  }

  /** @internal `read`, with an error for the first bad cell and, unless it is allowed, missing one. */
  readChecked(name: string, options: ColumnOptions = {}): Column {
    const column = this.read(name);
    const [fault] = column.faults;
    if (fault) throw this.cellError(fault.row, name, fault.problem);
    const hole = allowsMissing(options) ? -1 : column.values.findIndex(Number.isNaN);
    if (hole >= 0) throw this.cellError(hole, name, MISSING_VALUE);
    return column;
  }

  #wrongKind(name: string, problem: string): FusefitError {
    const row = this.read(name).values.findIndex((value) => !Number.isNaN(value));
    return this.cellError(row, name, `${describeValue(this.labels(name)[row])} ${problem}`);
  }

  /** The dates of one column, in UTC unless they name a zone. A missing one is an invalid Date. */
  dates(name: string, options: ColumnOptions = {}): Date[] {
    const { kind, values } = this.read(name);
    if (kind !== 'date' && !values.every(Number.isNaN)) {
      throw this.#wrongKind(name, 'is in a column that is not of dates. Write them as 2020-01-31.');
    }
    return Array.from(this.readChecked(name, options).values, toDate);
  }

  /** The numbers of one column. A cell that is no number is an error that gives its row. */
  column(name: string, options: ColumnOptions = {}): Float64Array {
    return this.matrix([name], options).data;
  }

  /** The text of one column, such as chromosomes or sample names. */
  labels(name: string): string[] {
    const column = this.#index.find(name);
    return (this.#texts.get(column) ?? this.#contents.cells([column])[0]).map(textOf);
  }

  /** The named columns, by default all, as a row-major matrix that `fit` takes. */
  matrix(
    names: readonly string[] = this.columns,
    options: ColumnOptions = {},
  ): { data: Float64Array; rows: number; columns: number } {
    if (!Array.isArray(names)) throw invalidOption('names', 'an array of column names', names);
    const allowMissing = allowsMissing(options);
    const { values, rowStep, rows } = this.#contents;
    const offsets = names.map((name) => this.#contents.offsets[this.#index.find(name)]);
    const columns = names.length;
    const data = new Float64Array(rows * columns);
    const unusual = new Set<number>();
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) {
        const value = values[row * rowStep + offsets[column]];
        if (!Number.isFinite(value) && !(allowMissing && Number.isNaN(value))) unusual.add(column);
        data[row * columns + column] = value;
      }
    }
    for (const column of [...unusual].sort((a, b) => a - b)) {
      const name = names[column];
      if (!this.#isPlain(this.#index.find(name)) && this.kind(name) === 'date') {
        throw this.#wrongKind(name, 'is a date, not a number. Leave out the column.');
      }
      const read = this.readChecked(name, options).values;
      for (let row = 0; row < rows; row++) data[row * columns + column] = read[row];
    }
    return { data, rows, columns };
  }
}

function allowsMissing(options: ColumnOptions): boolean {
  checkOptionNames('Reading a column', options, ['allowMissing']);
  return checkBoolean('allowMissing', options.allowMissing, false);
}

printable(Table.prototype, ({ file, rows, columns, warnings }) =>
  [
    `${file}: ${formatCount(rows, 'row')} of ${formatCount(columns.length, 'column')}`,
    listNames(columns),
    ...warnings.map((warning) => `Warning: ${warning}`),
  ]
    .map(plainText)
    .join('\n'),
);

export const MISSING_VALUE =
  'the value is missing. Fill it in, or leave out its row or its column.';
