// Parses one date or time as people write it. Which number is the day is decided for the whole
// column, in date-column.ts.
import { dayNumber, monthOf } from './calendar.js';
import { type Cell, textOf } from './cell.js';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export type Fields = [number, number, number];

interface Day {
  /**
   * Year, month and day. If `isOpen`, their order is unknown, and these are the three numbers as
   * written.
   */
  fields: Fields;
  isOpen?: boolean;
}

interface Clock {
  /** Since midnight, in UTC. */
  milliseconds: number;
  isZoned: boolean;
}

interface WrittenDate {
  day?: Day;
  clock?: Clock;
}

const LONGEST = 80;
const ISO_DAY = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$/;
const CLOCK =
  /(?:^|t|[\s,_]+(?:at\s+)?)(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*(z|utc|gmt|[ecmp][sd]t|ces?t|bst|jst)?\s*(?:([+-])(\d\d):?(\d\d)?)?(?:\s+\(.*\))?(?=$|\s+\d{4}$)/;
const ZONE_HOURS: Record<string, number> = {
  ...{ est: -5, edt: -4, cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7 },
  ...{ cet: 1, cest: 2, bst: 1, jst: 9 },
};
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/;

/** Other spellings, each rewritten as a more usual one. */
const REWRITES: [RegExp, string][] = [
  [/^(\d{4})(\d\d)(\d\d)[t _](\d\d):?(\d\d):?(\d\d)/, '$1-$2-$3 $4:$5:$6'],
  [/^(\d{4})(\d\d)(\d\d)[t _](\d\d):?(\d\d)/, '$1-$2-$3 $4:$5'],
  [/^(\d{4})\s*[年년]\s*(\d+)\s*[月월]\s*(\d+)\s*[日일]/, '$1-$2-$3'],
  [/^(\d{4})\s*[年년]\s*(\d+)\s*[月월]$/, '$1-$2'],
  [/^q([1-4])[-/ ]?(\d{4})$/, '$2q$1'],
  [/^(\d\d?)[-/](\d{4})$/, '$2-$1'],
  [/(\s\d\d?)\s*([ap]m)$/, '$1:00$2'],
  [WEEKDAY, ''],
];

function readClock(match: RegExpExecArray): Clock | undefined {
  const [, written, minutes, seconds = '0', half, zone, sign, zoneHours, zoneMinutes = '0'] = match;
  if (half && Number(written) > 12) return undefined;
  const hours = half ? (Number(written) % 12) + (half === 'p' ? 12 : 0) : Number(written);
  const offset = sign
    ? Number(`${sign}1`) * (60 * Number(zoneHours) + Number(zoneMinutes))
    : 60 * (ZONE_HOURS[zone] ?? 0);
  return {
    milliseconds:
      60_000 * (60 * hours + Number(minutes) - offset) + 1000 * Number(seconds.replace(',', '.')),
    isZoned: Boolean(zone ?? sign),
  };
}

/** A month, a quarter or an ISO week, as its first day. */
function readPeriod(text: string): Fields | undefined {
  const [, digits, kind, count, weekday = '1'] =
    /^(1[5-9]\d\d|2[01]\d\d)(?:[-: ]?([mqw])|[-/])(\d\d?)(?:-([1-7]))?$/.exec(text) ?? [];
  if (!digits) return undefined;
  const [year, number] = [Number(digits), Number(count)];
  if (kind !== 'w') return [year, kind === 'q' ? 3 * number - 2 : number, 1];
  // Week 1 is the one that holds 4 January.
  const monday = 4 - ((new Date(Date.UTC(year, 0, 4)).getUTCDay() + 6) % 7);
  const date = new Date(Date.UTC(year, 0, monday + 7 * (number - 1) + Number(weekday) - 1));
  return number > 53
    ? undefined
    : [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate()];
}

/** 31 Jan 2020, January 31st, 2020, 31JAN20, 2020-Jan-31, Jan 2020 or Jan-20. */
function readNamedMonth(text: string): Fields | undefined {
  if (!/^[\p{L}\d\s,./-]+$/u.test(text)) return undefined;
  const parts = text.replace(/(?<=\d)(st|nd|rd|th|er)\b|\b(of|de)\b/g, '').match(/\p{L}+|\d+/gu);
  const numbers = parts?.filter((part) => /^\d/.test(part)) ?? [];
  if (parts?.length !== numbers.length + 1 || numbers.length > 2) return undefined;
  const [year, day] = numbers[0]?.length === 4 ? numbers : numbers.reverse();
  // SEPT10 is a gene, and May 20 has no year.
  const hasYear = year?.length === 4 || (year?.length === 2 && (day || /^\p{L}+-/u.test(text)));
  const month = hasYear && monthOf(parts.find((part) => !numbers.includes(part)) as string);
  return month ? [Number(year), month, Number(day ?? 1)] : undefined;
}

function readDay(text: string): Day | undefined {
  const iso = ISO_DAY.exec(text);
  if (iso) return { fields: [Number(iso[1]), Number(iso[3]), Number(iso[4])] };
  const open = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)$/.exec(text);
  if (open) return { fields: [Number(open[1]), Number(open[3]), Number(open[4])], isOpen: true };
  const fields = readPeriod(text) ?? readNamedMonth(text);
  return fields && { fields };
}

/** What has the shape of a date, a time or both, else undefined. The day may not exist. */
export function parseDate(cell: Cell): WrittenDate | undefined {
  if (typeof cell === 'number' || cell.length > LONGEST || !/\d\d/.test(cell)) return undefined;
  let text = textOf(cell).toLowerCase();
  if (!/^\d{4}-\d\d-/.test(text)) {
    for (const [pattern, usual] of REWRITES) text = text.replace(pattern, usual);
  }
  const match = text.includes(':') ? CLOCK.exec(text) : null;
  const clock = match ? readClock(match) : undefined;
  if (match && clock) text = text.slice(0, match.index) + text.slice(match.index + match[0].length);
  if (text === '') return { clock };
  const day = readDay(text);
  return day && !(clock && Number(match?.[1]) > 24) ? { day, clock } : undefined;
}

/** Year, month and day. The year may have two digits. */
export function arrange({ fields, isOpen }: Day, order: DateOrder): Fields {
  const [first, second, third] = fields;
  if (!isOpen || order === 'ymd') return fields;
  return order === 'dmy' ? [third, second, first] : [third, first, second];
}

/** Whether a cell is a time, or a date that exists in some order of its numbers. */
export function looksLikeDate(cell: Cell): boolean {
  const written = parseDate(cell);
  const day = written?.day;
  if (!day) return written !== undefined;
  return DATE_ORDERS.some((order) => !Number.isNaN(dayNumber(...arrange(day, order))));
}
