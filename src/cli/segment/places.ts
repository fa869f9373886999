// Where the rows of a table lie, and the order in which they are fitted: by group, then by position.
import { type DateStyle, formatDate, toDate } from '../../core/cells/calendar.js';
import { type Column, readColumn } from '../../core/cells/column.js';
import type { Cell } from '../../core/display.js';
import { MISSING_VALUE, type Table } from '../../io/table/table.js';
import { requireLabels } from '../columns.js';
import { usageError, warn } from '../output.js';
import type { SegmentFlags } from './flags.js';
import { isIndex, type Roles } from './roles.js';

export interface Positions {
  name: string;
  /** Dates are days since 1970. */
  values: Float64Array;
  style?: DateStyle;
}

/** Everything but `rows` is in the order of the fit. */
export interface Places {
  /** The row of data behind each point. Absent if the file is in order. */
  rows?: number[];
  group?: { name: string; labels: string[] };
  position?: Positions;
  /** Where each point's interval ends, if `--end` was given. */
  end?: Positions;
}

export function inOrder(values: Float64Array, rows?: number[]): Float64Array {
  return rows ? values.map((_, point) => values[rows[point]]) : values;
}

export function inFileOrder<Item>(values: ArrayLike<Item>, rows?: number[]): ArrayLike<Item> {
  if (!rows) return values;
  const restored = new Array<Item>(rows.length);
  rows.forEach((row, point) => (restored[row] = values[point]));
  return restored;
}

/** A number, or a date in ISO 8601. */
export function showPosition({ values, style }: Positions, point: number): Cell {
  return style ? formatDate(values[point], style) : values[point];
}

/** The positions as `denoiseSignal` takes them. */
export function libraryPositions({ values, style }: Positions): Float64Array | Date[] {
  return style ? Array.from(values, toDate) : values;
}

function readIndex(
  table: Table,
  name: string,
  { decimal, dateOrder, na: missing }: SegmentFlags,
): Column {
  const column = readColumn(name, table.rowNames ?? [], { decimal, dateOrder, missing });
  const row = column.values.findIndex((value) => !Number.isFinite(value));
  if (row < 0) return column;
  const problem = column.faults.find((fault) => fault.row === row)?.problem ?? MISSING_VALUE;
  throw usageError(`${table.file}, name of row ${row + 1}: ${problem}`);
}

/** Times of day that fall back by most of a day, in a log that otherwise runs on, have passed midnight. */
function carryPastMidnight(times: Float64Array): Float64Array | undefined {
  let day = 0;
  const carried = times.map((time, row) => time + (times[row - 1] - time > 0.5 ? ++day : day));
  const runsOn = carried.every(
    (time, row) => row === 0 || (time >= carried[row - 1] && time - carried[row - 1] < 0.25),
  );
  return day > 0 && runsOn ? carried : undefined;
}

/** A spreadsheet's day numbers for 1950 to 2050, which a date becomes when its format is lost. */
function areDayNumbers(name: string, values: Float64Array): boolean {
  return (
    /date|datum|fecha/i.test(name) && values.every((value) => value > 18_263 && value < 55_154)
  );
}

function readPositions(table: Table, name: string, flags: SegmentFlags): Positions {
  const { values, style, note } = isIndex(table, name)
    ? readIndex(table, name, flags)
    : table.readChecked(name);
  if (note) warn([`${table.file}, column "${name}": ${note}`]);
  if (!style && areDayNumbers(name, values)) {
    warn([
      `${table.file}, column "${name}": values such as ${values[0]} were read as numbers. If they are a spreadsheet's dates, save them in a date format to see dates in the output.`,
    ]);
  }
  const carried = style === 'time' && !flags.group ? carryPastMidnight(values) : undefined;
  if (carried) warn([`${table.file}, column "${name}": times after midnight count on from 24:00.`]);
  return { name, values: carried ?? values, style };
}

/** Groups keep the order in which they first appear, and rows at one position the order of the file. */
function sortRows(
  count: number,
  labels?: string[],
  positions?: Float64Array,
): number[] | undefined {
  if (!labels && !positions) return undefined;
  const rankOf = new Map([...new Set(labels)].map((label, rank) => [label, rank]));
  const ranks = labels?.map((label) => rankOf.get(label) as number);
  const compare = (a: number, b: number): number =>
    (ranks ? ranks[a] - ranks[b] : 0) || (positions ? positions[a] - positions[b] : 0);
  let row = 1;
  while (row < count && compare(row - 1, row) <= 0) row++;
  return row < count ? Array.from({ length: count }, (_, at) => at).sort(compare) : undefined;
}

/** Sorting would shuffle together several series that stand one beneath another. */
function warnOfRestart(table: Table, { name, values }: Positions): void {
  const falls = values.filter((value, row) => value < values[row - 1]).length;
  const rises = values.filter((value, row) => value > values[row - 1]).length;
  if (falls === 0 || rises === 0) return;
  warn([
    `${table.file} is not in the order of "${name}", and was sorted by it. If it holds several series, name their column with --group.`,
  ]);
}

export function readPlaces(table: Table, roles: Roles, flags: SegmentFlags): Places {
  const labels = roles.group === undefined ? undefined : requireLabels(table, roles.group);
  const [position, end] = [roles.position, flags.end && roles.end].map((name) =>
    name === undefined ? undefined : readPositions(table, name, flags),
  );
  const rows = sortRows(table.rows, labels, position?.values);
  if (rows && position && !labels) warnOfRestart(table, position);
  const sorted = (one?: Positions): Positions | undefined =>
    one && { ...one, values: inOrder(one.values, rows) };
  return {
    rows,
    group: labels && {
      name: roles.group as string,
      labels: rows?.map((row) => labels[row]) ?? labels,
    },
    position: sorted(position),
    end: sorted(end),
  };
}
