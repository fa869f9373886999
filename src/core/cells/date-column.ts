// Reads a column of dates. The order of day and month, and the century, are inferred from the whole
// column.
import { describeValue } from '../errors.js';
import { DAY_MILLISECONDS, type DateStyle, dayNumber } from './calendar.js';
import { type Cell, isBlank, remembering, textOf } from './cell.js';
import { arrange, DATE_ORDERS, type DateOrder, type Fields, parseDate } from './dates.js';
import { offerAsMark } from './missing.js';
import { UNREADABLE } from './numbers.js';

export interface DateColumn {
  /** Days since 1970. NaN is missing and infinity unreadable. */
  values: Float64Array;
  style: DateStyle;
  /** What was guessed. */
  note?: string;
  describeFault(row: number): string;
}

const NAME_THE_ORDER = "Name the order with --date-order (dateOrder: 'dmy', 'mdy' or 'ymd').";
/** As in POSIX, 68 is 2068 and 69 is 1969. */
const LAST_SHORT_YEAR = 68;

/**
 * The flags of a row in `Written`. `IS_OPEN` means that the order of day and month is not yet
 * known.
 */
const [HAS_DAY, IS_OPEN, IS_ZONED] = [1, 2, 4];

/** The cells as they were parsed, in flat arrays, since objects for millions would fill the heap. */
class Written {
  /** Since midnight: NaN where the cell is blank, and infinity where it is no date. */
  readonly milliseconds: Float64Array;
  private readonly marks: Uint8Array;
  private readonly fields: Int16Array;

  constructor(cells: readonly Cell[]) {
    this.milliseconds = new Float64Array(cells.length);
    this.marks = new Uint8Array(cells.length);
    this.fields = new Int16Array(3 * cells.length);
    const parse = remembering(parseDate);
    cells.forEach((cell, row) => {
      const { day, clock } = parse(cell) ?? {};
      const absent = day ? 0 : isBlank(cell) ? NaN : UNREADABLE;
      this.milliseconds[row] = clock?.milliseconds ?? absent;
      this.marks[row] = (day ? HAS_DAY : 0) | (day?.isOpen ? IS_OPEN : 0);
      if (clock?.isZoned) this.marks[row] |= IS_ZONED;
      if (day) this.fields.set(day.fields, 3 * row);
    });
  }

  has(mark: number, row: number): boolean {
    return (this.marks[row] & mark) > 0;
  }

  some(mark: number): boolean {
    return this.marks.some((marks) => marks & mark);
  }

  /** Year, month and day, if the row has them. */
  dayAt(row: number, order: DateOrder): Fields | undefined {
    if (!this.has(HAS_DAY, row)) return undefined;
    const { fields } = this;
    const own: Fields = [fields[3 * row], fields[3 * row + 1], fields[3 * row + 2]];
    return arrange({ fields: own, isOpen: this.has(IS_OPEN, row) }, order);
  }
}

/**
 * The latest year, chosen so that two-digit years span the shortest range: 55 to 20 is 1955 to
 * 2020.
 */
function latestYear(written: Written, order: DateOrder): number {
  const seen = new Set<number>();
  written.milliseconds.forEach((_, row) => seen.add(written.dayAt(row, order)?.[0] ?? Infinity));
  const years = [...seen].filter((year) => year < 100).sort((a, b) => a - b);
  const gaps = years.map((year, at) => (years[at + 1] ?? years[0] + 100) - year);
  const last = years[gaps.lastIndexOf(Math.max(...gaps))];
  return last + (last > LAST_SHORT_YEAR ? 1900 : 2000);
}

function daysIn(written: Written, order: DateOrder): Float64Array {
  const latest = latestYear(written, order);
  const hasDays = written.some(HAS_DAY);
  return written.milliseconds.map((milliseconds, row) => {
    const [time, fields] = [milliseconds / DAY_MILLISECONDS, written.dayAt(row, order)];
    if (!fields) return hasDays && !Number.isNaN(time) ? UNREADABLE : time;
    const [year, month, day] = fields;
    const days = dayNumber(year < 100 ? latest - ((latest - year) % 100) : year, month, day);
    return Number.isNaN(days) ? UNREADABLE : days + time;
  });
}

function styleOf(written: Written): DateStyle {
  if (!written.some(HAS_DAY)) return 'time';
  if (!written.milliseconds.some((time) => time !== 0 && Number.isFinite(time))) return 'date';
  return written.some(IS_ZONED) ? 'zoned' : 'date-time';
}

/** The readings under which the most cells are dates. */
function bestReadings(written: Written): Float64Array[] {
  const readings = DATE_ORDERS.map((order) => {
    const values = daysIn(written, order);
    const days = values.filter(Number.isFinite).sort();
    return { order, values, count: days.length, span: days[days.length - 1] - days[0] };
  });
  const most = Math.max(...readings.map(({ count }) => count));
  const best = readings.filter(({ count }) => count === most);
  // 31/01/20 could be in 2031, but that order is rare. It counts only if it gives the shortest span
  // of dates.
  return best
    .filter((one) => one.order !== 'ymd' || best.every((by) => by === one || one.span < by.span))
    .map(({ values }) => values);
}

/** Missing cells are blank. */
export function readDates(cells: readonly Cell[], order?: DateOrder): DateColumn {
  const written = new Written(cells);
  const isOpen = !order && written.some(IS_OPEN);
  const [values, ...rivals] = isOpen ? bestReadings(written) : [daysIn(written, order ?? 'ymd')];
  const shown = (row: number): string => describeValue(textOf(cells[row]));
  const doubt = values.findIndex((days, row) => rivals.some((rival) => rival[row] - days));
  // By convention, dotted dates such as 01.02.2020 put the day first.
  const isDotted = doubt >= 0 && /^\d+\. ?\d+\. ?\d{4}/.test(textOf(cells[doubt]));
  if (doubt >= 0 && !isDotted) values[doubt] = UNREADABLE;
  return {
    values,
    style: styleOf(written),
    note: isDotted
      ? `${shown(doubt)} was read with the day first. If that is wrong, use --date-order mdy (dateOrder: 'mdy').`
      : undefined,
    describeFault(row) {
      if (row === doubt && !isDotted) {
        return `${shown(row)} is ambiguous: no date in the column shows which number is the day and which the month. ${NAME_THE_ORDER}`;
      }
      return written.has(IS_OPEN, row)
        ? `${shown(row)} is not a date with its day and month in the order of the others. Correct it.`
        : `${shown(row)} is not a date. Correct it, or write it as 2020-01-31. ${offerAsMark(cells[row])}`;
    },
  };
}

const DIGITS_ALONE = /^((?:1[89]|20)\d\d)(\d\d)(?:(\d\d)(?:(\d\d)(\d\d)(\d\d)?)?)?$/;
const DATE_NAME = /date|datum|fecha|month|period|time|yyyy/i;

/** A quick test that passes every number that `readNumericDates` could take. */
export function couldSpellDate(value: number): boolean {
  return DIGITS_ALONE.test(String(value)) || /^1?\d\.(19|2)\d{0,3}$/.test(String(value));
}

/** The dates in a column of numbers that all spell one, as 20200131 and 01.2020 do. */
export function readNumericDates(cells: readonly Cell[], name: string): DateColumn | undefined {
  const spelled: string[] = [];
  let hasEvidence = DATE_NAME.test(name);
  for (const cell of cells) {
    const text = textOf(cell);
    const [, year, month, day, hour, minute, second] = DIGITS_ALONE.exec(text) ?? [];
    const time = hour ? ` ${hour}:${minute}:${second ?? '00'}` : '';
    if (year) spelled.push(`${year}-${month}-${day ?? '01'}${time}`);
    else if (/^\d\d\.(19|20)\d\d$/.test(text)) spelled.push(text.replace('.', '/'));
    else if (isBlank(cell)) spelled.push('');
    else return undefined;
    // Six digits, or 12.2020, can look like a month by chance. Require a day, a leading zero or a
    // date-like column name.
    hasEvidence ||= day !== undefined || text[0] === '0';
  }
  const dates = readDates(spelled);
  const first = dates.values.findIndex(Number.isFinite);
  if (!hasEvidence || first < 0 || dates.values.includes(UNREADABLE)) return undefined;
  const note = `values such as ${textOf(cells[first])} were taken for dates. If they are numbers, use --date-order none (dateOrder: 'none').`;
  return { ...dates, note };
}
