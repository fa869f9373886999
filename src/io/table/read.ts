import { DATE_ORDERS } from '../../core/cells/dates.js';
import { checkMarks } from '../../core/cells/missing.js';
import {
  checkBoolean,
  checkChoice,
  checkNumber,
  checkOptionNames,
  invalidOption,
} from '../../core/options.js';
import { invalidFile } from '../files.js';
import { decodeText } from '../text.js';
import { type FileOrStream, readUnzipped, startsWith } from '../unzipped.js';
import { gridReader } from './from-grid.js';
import type { Grid } from './grid.js';
import { isMatrixMarket, matrixMarketReader } from './matrix-market.js';
import { npyReader } from './npy.js';
import { type Reader, Table } from './table.js';
import { workbookGrid } from './workbook.js';

/** Each option is found from the file unless it is given. */
export interface ReadTableOptions {
  /**
   * Whether the first row names the columns. Without a header they are V1, V2, … By default the
   * first row is a header if it has words above numbers. A row of numbers alone is one too, with a
   * warning, if it rises or falls as wavelengths do and the rows beneath do not.
   */
  header?: boolean;
  /**
   * The number of rows above the table. By default a title, comments, a SAM header or an
   * instrument's settings are passed over, up to 100,000 lines, with a warning.
   */
  skip?: number;
  /**
   * One character. A space stands for any run of spaces and tabs. The default is that of Excel's
   * `sep=` line, or else the tab, semicolon, bar, comma or space that fits the first rows.
   */
  delimiter?: string;
  /**
   * The decimal mark. The default is the one that more cells have. If they leave it open, it is a
   * comma in a file of semicolons, and otherwise a point.
   */
  decimal?: '.' | ',';
  /**
   * The order of day, month and year in 01/02/03. The default is the order that the column's dates
   * allow. With `none`, 20200131 is a number.
   */
  dateOrder?: 'dmy' | 'mdy' | 'ymd' | 'none';
  /**
   * The marks of a missing value, such as `[':', -1]`, in place of `NA` and the other usual ones.
   * An empty cell is always missing.
   */
  missing?: readonly (string | number)[];
  /**
   * The encoding of text, such as `shift_jis`. By default UTF-8 and UTF-16 are recognised, with or
   * without a byte-order mark, and anything else is read as Windows-1252, with a warning.
   */
  encoding?: string;
  /**
   * The name of a sheet of an .xlsx workbook. The default is the first that is not empty, with a
   * warning if there are others.
   */
  sheet?: string;
}

const OPTION_NAMES = [
  'header',
  'skip',
  'delimiter',
  'decimal',
  'dateOrder',
  'missing',
  'encoding',
  'sheet',
];

function checkOptions(options: ReadTableOptions): void {
  checkOptionNames('readTable', options, OPTION_NAMES);
  const { header, skip, delimiter, decimal, dateOrder } = options;
  checkBoolean('header', header, true);
  checkNumber('skip', skip, { min: 0, whole: true });
  if (decimal !== undefined) checkChoice('decimal', decimal, ['.', ',']);
  if (dateOrder !== undefined) checkChoice('dateOrder', dateOrder, [...DATE_ORDERS, 'none']);
  if (delimiter !== undefined && !(typeof delimiter === 'string' && /^[^"\r\n]$/.test(delimiter))) {
    throw invalidOption('delimiter', 'one character other than a quote or a line end', delimiter);
  }
}

async function openGrid(
  file: string,
  bytes: Buffer,
  { sheet, encoding, skip, delimiter }: ReadTableOptions,
  warnings: string[],
): Promise<Grid> {
  if (startsWith(bytes, 'PK\x03\x04')) return workbookGrid(file, bytes, warnings, sheet);
  if (startsWith(bytes, '\xd0\xcf\x11\xe0')) {
    throw invalidFile(file, 'is an old .xls workbook, or has a password. Save it as .xlsx or CSV.');
  }
  if (sheet !== undefined) throw invalidFile(file, 'is not a workbook. Leave out the sheet.');
  const { checkLength, delimitedGrid } = await import('./delimited.js');
  checkLength(file, bytes);
  return delimitedGrid(file, decodeText(file, bytes, warnings, encoding), skip, delimiter);
}

async function openReader(file: string, bytes: Buffer, options: ReadTableOptions): Promise<Reader> {
  if (isMatrixMarket(bytes)) return matrixMarketReader(file, bytes);
  if (startsWith(bytes, '\x93NUMPY')) return npyReader(file, bytes);
  const warnings: string[] = [];
  const grid = await openGrid(file, bytes, options, warnings);
  return gridReader(file, grid, options, warnings);
}

/**
 * Reads a table from a CSV, TSV, .xlsx, .npy or Matrix Market file or stream, gzipped or not. The
 * format is told from the content, and `warnings` lists whatever had to be guessed.
 *
 * A table may have 500 MB, also once unzipped (300 MB for .xlsx), 20 million lines and 250 million
 * cells (50 million for Matrix Market). An .npy file must be a little-endian vector or matrix.
 */
export async function readTable(
  source: FileOrStream,
  options: ReadTableOptions = {},
): Promise<Table> {
  checkOptions(options);
  const missing = checkMarks(options.missing);
  const { file, bytes } = await readUnzipped('readTable', source);
  return new Table(await openReader(file, bytes, options), missing);
}
