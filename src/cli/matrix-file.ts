// A Matrix Market file and the table of its rows, as the commands see them.
import { looksNumeric } from '../core/cells/amounts.js';
import { formatCount } from '../core/display.js';
import { describeValue, FusefitError } from '../core/errors.js';
import { defaultName, listNames, NameIndex } from '../core/names.js';
import { invalidFile } from '../io/files.js';
import { type MarketMatrix, readMatrixMarket } from '../io/matrix-market/read.js';
import type { Table } from '../io/table/table.js';
import { decodeText } from '../io/text.js';
import { readUnzipped } from '../io/unzipped.js';
import type { Source } from '../regression/tables/source.js';
import { inputAt, openTable } from './columns.js';
import type { MatrixFlags } from './options.js';
import { usageError, warn } from './output.js';
import { joinSources, matrixSource } from './sources.js';

export interface MatrixFile {
  /** The columns of the table, and then those of the matrix. */
  source: Source;
  /** Each of the two alone, under the same names. */
  matrix: Source;
  companion?: Source;
  table?: Table;
}

/** Each column has a name in several maps, and Node's heap must hold them all. */
const MOST_COLUMNS = 2 ** 22;

/** Any other name needs --rows to say what it is, as standard input does. */
export function isMatrixFile(path: string, { rows, columnNames }: MatrixFlags): boolean {
  return /\.(mtx|mm)(\.gz)?$/i.test(path) || rows !== undefined || columnNames !== undefined;
}

const isMadeUp = (name: string): boolean => /^V\d+$/.test(name);

/** One on each line, up to any tab. A vocabulary holds words such as NA and 1,000, so it is no table. */
async function readNames(path: string, count: number, encoding?: string): Promise<string[]> {
  const { bytes } = await readUnzipped('--column-names', path);
  const warnings: string[] = [];
  const lines = decodeText(path, bytes, warnings, encoding).trimEnd().split('\n');
  warn(warnings);
  if (lines.length !== count) {
    const problem = `has ${formatCount(lines.length, 'line')}. Give it a name for each of the ${count} columns, and no header.`;
    throw invalidFile(path, problem);
  }
  const seen = new Set<string>();
  return lines.map((line, at) => {
    const name = line.split('\t')[0].trim();
    if (name !== '' && seen.size < seen.add(name).size) return name;
    const fault = name === '' ? 'is empty' : `repeats ${describeValue(name)}`;
    throw invalidFile(`${path}, line ${at + 1},`, `${fault}. Give each column a name of its own.`);
  });
}

/** The number of rows is known, which shows when a first row of labels was taken for a header. */
async function openCompanion(path: string, rows: number, flags: MatrixFlags): Promise<Table> {
  const table = await openTable(path, flags);
  const mayBeData = (name: string): boolean =>
    looksNumeric(name) || table.labels(name).includes(name);
  const isOneShort = table.hasHeader && flags.header === undefined && table.rows === rows - 1;
  return isOneShort && table.columns.some(mayBeData)
    ? openTable(path, { ...flags, header: false })
    : table;
}

function checkRows(table: Table, file: string, { rows, columns }: MarketMatrix): void {
  if (table.rows === rows) return;
  let remedy = 'Give it one for each, in the same order.';
  if (table.rows === columns) remedy = 'That is its number of columns: save it transposed.';
  else if (table.rows === 1) remedy = 'Write the values as a column.';
  if (!table.hasHeader && table.rows === rows + 1)
    remedy = 'If its first is a header, add --header.';
  throw invalidFile(
    table.file,
    `has ${formatCount(table.rows, 'row')}, but ${file} has ${rows}. ${remedy}`,
  );
}

/** The matrix's columns are named V1, V2, …, so a headerless table's become Y1, Y2, … */
function companionSource(table: Table): Source {
  const { file, rows, columns, missing } = table;
  if (!columns.every(isMadeUp)) return table;
  const names = columns.map((name) => name.replace('V', 'Y'));
  const own = (name: string): string => name.replace('Y', 'V');
  return {
    ...{ file, rows, missing, hasHeader: true, index: new NameIndex(file, 'column', names) },
    read: (name) => table.read(own(name)),
    labels: (name) => table.labels(own(name)),
    cellError: (row, name, problem) => table.cellError(row, own(name), problem),
  };
}

/** A matrix without names stands for the predictors that the table lacks, if they are as many. */
function namesInOrder(file: string, count: number, wanted: readonly string[]): readonly string[] {
  const own = Array.from({ length: count }, (_, column) => defaultName(column));
  if (wanted.every(isMadeUp)) {
    if (wanted.length > 0 && wanted.length < count)
      warn([`${file} has ${count} columns, of which the model uses ${wanted.length}.`]);
    return own;
  }
  if (wanted.length !== count) {
    const names = listNames(wanted.filter((name) => !isMadeUp(name)));
    throw usageError(
      `${file} has ${count} columns without names, and the model needs ${names}. Name the columns with --column-names, or give those values with --rows.`,
    );
  }
  if (wanted.some(isMadeUp)) return own;
  warn([
    `${file} has no names, so its columns were taken for ${listNames(wanted)}, in that order.`,
  ]);
  return wanted;
}

/** `predictors` are those of a model that is to be applied. */
export async function openMatrixFile(
  path: string,
  flags: MatrixFlags,
  predictors: readonly string[] = [],
): Promise<MatrixFile> {
  const input = inputAt(path);
  const file = typeof input === 'string' ? input : 'The input';
  const values = await readMatrixMarket(input);
  if (values.columns > MOST_COLUMNS) {
    throw new FusefitError(
      'TOO_LARGE',
      `${file} has ${values.columns} columns, and the command takes ${MOST_COLUMNS}. Leave out the empty ones, or use the library.`,
    );
  }
  const table =
    flags.rows === undefined ? undefined : await openCompanion(flags.rows, values.rows, flags);
  if (table) checkRows(table, file, values);
  const companion = table && companionSource(table);
  const listed = new Set(companion?.index.names);
  const names =
    flags.columnNames === undefined
      ? namesInOrder(
          file,
          values.columns,
          predictors.filter((name) => !listed.has(name)),
        )
      : await readNames(flags.columnNames, values.columns, flags.encoding);
  const matrix = matrixSource(file, values, names);
  if (!companion) return { source: matrix, matrix };
  const source = joinSources(file, [
    [companion, companion.index.names],
    [matrix, names],
  ]);
  return { source, matrix, companion, table };
}
