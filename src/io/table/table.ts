import { formatCount, plainText, printable } from '../../core/display.js';
import { FusefitError } from '../../core/errors.js';
import { checkBoolean, checkOptionNames, invalidOption } from '../../core/options.js';
import { listNames, NameIndex } from '../names.js';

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
  /** NaN is missing and infinity unreadable. */
  values: ArrayLike<number>;
  /** A cell is at values[row * rowStep + offsets[column]]. */
  rowStep: number;
  offsets: number[];
  /** The row as the file numbers it, and why the cell is not a number. */
  locate(row: number, column: number): { line: number; problem: string };
  labels(column: number): string[];
  rowNames?(): string[];
}

/** Named columns from a file. A column is checked when it is asked for, so unused ones may hold anything. */
export class Table {
  readonly columns: readonly string[];
  /** The number of rows of data. */
  readonly rows: number;
  /** What had to be guessed in reading the file. */
  readonly warnings: readonly string[];
  readonly #contents: Contents;
  readonly #index: NameIndex;

  /** @internal */
  constructor(contents: Contents) {
    this.columns = contents.columns;
    this.rows = contents.rows;
    this.warnings = contents.warnings;
    this.#contents = contents;
    this.#index = new NameIndex(contents.file, 'column', contents.columns);
  }

  /** The unnamed first column that R and pandas write, which is not among `columns`. */
  get rowNames(): string[] | undefined {
    return this.#contents.rowNames?.();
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

  /** @internal Whether a column holds text and no number at all. */
  isText(name: string): boolean {
    const { values, rowStep, offsets } = this.#contents;
    const offset = offsets[this.#index.find(name)];
    let hasText = false;
    for (let row = 0; row < this.rows; row++) {
      const value = values[row * rowStep + offset];
      if (Number.isFinite(value)) return false;
      hasText ||= !Number.isNaN(value);
    }
    return hasText;
  }

  /** @internal An error about one cell, by default for what stops it being a number. */
  cellError(row: number, name: string, problem?: string): FusefitError {
    const column = this.#index.find(name);
    const cell = this.#contents.locate(row, column);
    return new FusefitError(
      'INVALID_FILE',
      `${this.file}, row ${cell.line}, column "${this.columns[column]}": ${problem ?? cell.problem}`,
    );
  }

  /** The numbers of one column. Its name matches regardless of case where that is unambiguous. */
  column(name: string, options: ColumnOptions = {}): Float64Array {
    return this.matrix([name], options).data;
  }

  /** The text of one column, such as chromosomes or sample names. */
  labels(name: string): string[] {
    return this.#contents.labels(this.#index.find(name));
  }

  /** The named columns, by default all, as a row-major matrix that `fit` takes. */
  matrix(
    names: readonly string[] = this.columns,
    options: ColumnOptions = {},
  ): { data: Float64Array; rows: number; columns: number } {
    if (!Array.isArray(names)) throw invalidOption('names', 'an array of column names', names);
    checkOptionNames('Reading a column', options, ['allowMissing']);
    const allowMissing = checkBoolean('allowMissing', options.allowMissing, false);
    const { values, rowStep, rows } = this.#contents;
    const offsets = names.map((name) => this.#contents.offsets[this.#index.find(name)]);
    const columns = names.length;
    const data = new Float64Array(rows * columns);
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) {
        const value = values[row * rowStep + offsets[column]];
        if (!Number.isFinite(value) && !(allowMissing && Number.isNaN(value))) {
          throw this.cellError(row, names[column]);
        }
        data[row * columns + column] = value;
      }
    }
    return { data, rows, columns };
  }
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
