// Recognises each kind of table by its shape, and reads those that are held in memory.
import { type Cell, textOf, toCell } from '../../core/cells/cell.js';
import { type CellOptions, type Column, readColumn } from '../../core/cells/column.js';
import { couldSpellDate } from '../../core/cells/date-column.js';
import { DATE_ORDERS } from '../../core/cells/dates.js';
import { checkMarks, markedNumbers, type MissingMarks } from '../../core/cells/missing.js';
import { describeValue, FusefitError, invalidInput } from '../../core/errors.js';
import { NameIndex } from '../../core/names.js';
import { checkChoice } from '../../core/options.js';
import { isTensor } from '../../core/vector.js';
import type { Source } from './source.js';
import type { TableInput } from './types.js';

type Fields = Record<string, unknown>;

interface Columns {
  names: string[];
  rows: number;
  values(name: string): ArrayLike<unknown>;
}

interface ArrowType {
  typeId: number;
  scale?: number;
  dictionary?: ArrowType;
}

interface ArrowTable {
  numRows: number;
  schema: { fields: { name: string; type: ArrowType }[] };
  getChild(name: string): Iterable<unknown>;
}

interface ArqueroTable {
  numRows(): number;
  columnNames(): string[];
  array(name: string): ArrayLike<unknown>;
}

/** What `readTable` gives. */
interface FileTable extends Source {
  withMissing(marks: readonly string[]): Source;
}

/** From the Arrow format's list of types. */
const ARROW = { decimal: 7, date: 8, timestamp: 10 };

const isObject = (value: unknown): value is Fields => typeof value === 'object' && value !== null;
const isColumn = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
const hasMethods = (value: Fields, ...names: string[]): boolean =>
  names.every((name) => typeof value[name] === 'function');

/** Whether a value is meant as a table, and not as a matrix. */
export function isTable(value: unknown): value is TableInput {
  if (Array.isArray(value)) return isObject(value[0]) && !isColumn(value[0]) && !isTensor(value[0]);
  if (!isObject(value) || isColumn(value) || isTensor(value)) return false;
  // Compressed rows that lack their size are still no table.
  const isSparse = 'indptr' in value && 'indices' in value && 'data' in value;
  return !isSparse && !('data' in value && typeof value.rows === 'number');
}

function fromRows(name: string, rows: readonly unknown[]): Columns {
  const names = new Set<string>();
  for (const [at, row] of rows.entries()) {
    if (!isObject(row) || isColumn(row)) {
      throw invalidInput(
        `${name} has ${describeValue(row)} as row ${at}. Make every row an object.`,
      );
    }
    for (const key of Object.keys(row)) names.add(key);
  }
  // An object sorts keys such as "1100" to the front, so d3's parsers list the file's order beside it.
  const { columns } = rows as { columns?: unknown };
  const listed = Array.isArray(columns) ? columns.filter((column) => names.has(column)) : [];
  return {
    names: [...new Set([...listed, ...names])],
    rows: rows.length,
    values: (key) => (rows as Fields[]).map((row) => (Object.hasOwn(row, key) ? row[key] : null)),
  };
}

function fromColumns(name: string, table: Fields): Columns {
  const names = Object.keys(table);
  const lengths = names.map((key) => {
    const column = table[key];
    if (isColumn(column)) return column.length;
    throw invalidInput(
      `${name} has ${describeValue(column)} as column "${key}". Give an array for each column, or write a single row as [row].`,
    );
  });
  const odd = lengths.findIndex((length) => length !== lengths[0]);
  if (odd >= 0) {
    throw invalidInput(
      `${name} has ${lengths[odd]} values in column "${names[odd]}", but ${lengths[0]} in "${names[0]}". Give every column the same length.`,
    );
  }
  return { names, rows: lengths[0] ?? 0, values: (key) => table[key] as ArrayLike<unknown> };
}

/** Arrow gives a date as milliseconds, and a decimal as its digits without their point. */
function fromArrowValue(value: unknown, { typeId, scale = 0 }: ArrowType): unknown {
  if (value === null) return value;
  if (typeId === ARROW.date || typeId === ARROW.timestamp) return new Date(Number(value));
  return typeId === ARROW.decimal && isObject(value) ? Number(`${value}e${-scale}`) : value;
}

function fromArrow(table: ArrowTable): Columns {
  const { fields } = table.schema;
  const types = new Map(fields.map(({ name, type }) => [name, type.dictionary ?? type]));
  return {
    names: fields.map(({ name }) => name),
    rows: table.numRows,
    values: (name) =>
      Array.from(table.getChild(name), (value) => fromArrowValue(value, types.get(name)!)),
  };
}

function columnsOf(name: string, table: Fields): Columns {
  if (Array.isArray(table)) return fromRows(name, table);
  if (hasMethods(table, 'getChild')) return fromArrow(table as unknown as ArrowTable);
  if (!hasMethods(table, 'columnNames', 'array')) return fromColumns(name, table);
  const arquero = table as unknown as ArqueroTable;
  // Its `array` heeds filters and order, which its `column` does not.
  const values = (key: string): ArrayLike<unknown> => arquero.array(key);
  return { names: arquero.columnNames(), rows: arquero.numRows(), values };
}

function cellOf(value: unknown, row: number): Cell {
  if (!isObject(value)) return toCell(value);
  // A notebook's cell has a Date class of its own.
  if (hasMethods(value, 'getTime')) return toCell(new Date(Number(value)));
  const text = hasMethods(value, 'toString') ? String(value) : '[object';
  // Nested data would all read alike, and so pass for one level.
  return text.startsWith('[object') ? `an object in row ${row}` : text;
}

/** The usual column, which needs no parsing. */
function readPlainNumbers(cells: ArrayLike<unknown>, missing?: MissingMarks): Column | undefined {
  const isMarked = markedNumbers(missing);
  const values = new Float64Array(cells.length);
  let couldBeDates = true;
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row] ?? NaN;
    const value = missing && typeof cell === 'number' && isMarked(cell) ? NaN : cell;
    if (typeof value !== 'number' || Math.abs(value) === Infinity) return undefined;
    couldBeDates &&= Number.isNaN(value) || couldSpellDate(value);
    values[row] = value;
  }
  return couldBeDates ? undefined : { kind: 'number', values, faults: [] };
}

function inMemory(
  file: string,
  { names, rows, values }: Columns,
  options: CellOptions & Pick<Source, 'missing'>,
): Source {
  if (rows === 0) throw invalidInput(`${file} has no rows. It needs at least one.`);
  const repeated = new Set(names).size < names.length;
  if (repeated) {
    const name = names.find((one, at) => names.indexOf(one) < at);
    throw invalidInput(`${file} has two columns called "${name}". Rename one of them.`);
  }
  const parsed = new Map<string, Column>();
  return {
    file,
    rows,
    index: new NameIndex(file, 'column', names),
    hasHeader: true,
    missing: options.missing,
    read(name) {
      const known = parsed.get(name);
      if (known) return known;
      const cells = values(name);
      const plain = readPlainNumbers(cells, options.missing);
      if (!plain) parsed.set(name, readColumn(name, Array.from(cells, cellOf), options));
      return plain ?? parsed.get(name)!;
    },
    labels: (name) => Array.from(values(name), cellOf).map(textOf),
    cellError: (row, name, problem) =>
      invalidInput(`${file}, row ${row} (counted from 0), column "${name}": ${problem}`),
  };
}

/** Opens new rows for a model. By default they use the missing-value marks of its training rows. */
export function openLike(
  { missing: trained }: Pick<Source, 'missing'>,
  table: unknown,
  options: CellOptions,
  name?: string,
): Source {
  const isFile = isObject(table) && hasMethods(table, 'withMissing');
  const own = isFile ? (table as unknown as FileTable).missing : undefined;
  return openSource(table, { ...options, missing: options.missing ?? own ?? trained }, name);
}

/** `name` is what messages call a table that is no file. */
export function openSource(table: unknown, options: CellOptions, name = 'The table'): Source {
  const { decimal, dateOrder } = options;
  const missing = checkMarks(options.missing);
  if (decimal !== undefined) checkChoice('decimal', decimal, ['.', ',']);
  if (dateOrder !== undefined) checkChoice('dateOrder', dateOrder, [...DATE_ORDERS, 'none']);
  const fields = table as Fields;
  if (!(isTable(table) || Array.isArray(table)) || hasMethods(fields, 'then')) {
    throw invalidInput(
      `${name} must be an array of row objects, an object of columns, an Arquero or Arrow table, or the awaited result of readTable, but it is ${describeValue(table)}.`,
    );
  }
  if (!hasMethods(fields, 'read', 'cellError')) {
    return inMemory(name, columnsOf(name, fields), { decimal, dateOrder, missing });
  }
  if (decimal !== undefined || dateOrder !== undefined) {
    throw new FusefitError(
      'INVALID_OPTION',
      `${fields.file} has been read already. Give decimal and dateOrder to readTable.`,
    );
  }
  const file = table as unknown as FileTable;
  return missing && JSON.stringify(missing) !== JSON.stringify(file.missing)
    ? file.withMissing(missing)
    : file;
}
