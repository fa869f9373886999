// Numbers as people write them. A missing value reads as NaN, and anything else that is not a
// finite number as UNREADABLE, so that a table needs nothing but its array to find its faults.
import { type Cell, textOf } from './cell.js';

/** @inline */
export type DecimalMark = '.' | ',';

export const UNREADABLE = Infinity;

export const EXACT_DIGITS = 15;
const ZERO = '0'.charCodeAt(0);
const MISSING = /^(|\.\.?|na|nan|nat|n\/a|#n\/a|<na>|null)$/i;
const TRUTH_VALUES = new Map([
  ['true', 1],
  ['false', 0],
]);

function patterns(mark: string, separators: string): { plain: RegExp; grouped: RegExp } {
  return {
    plain: new RegExp(`^[+-]?(\\d+([${mark}]\\d*)?|[${mark}]\\d+)(e[+-]?\\d+)?$`, 'i'),
    grouped: new RegExp(`^[+-]?[1-9]\\d{0,2}([${separators}])\\d{3}(\\1\\d{3})*([${mark}]\\d*)?$`),
  };
}

const PATTERNS = { '.': patterns('.', ",\\s'’"), ',': patterns(',', ".\\s'’") };
/** Quickly rules out words, dates and times. */
const NO_NUMBER = /^[a-z]|\d[-/:]/i;
/** Such as 1,234: a little over one, or over a thousand. */
const TWO_READINGS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

export function otherMark(mark: DecimalMark): DecimalMark {
  return mark === '.' ? ',' : '.';
}

function tidy(cell: Cell): string {
  return textOf(cell).replaceAll('−', '-');
}

/** The usual cell, such as -12.345. Its digits and its power of ten are exact, so one division rounds it right. */
function readShort(cell: string, mark: DecimalMark): number | undefined {
  const start = cell[0] === '-' ? 1 : 0;
  if (cell.length - start > EXACT_DIGITS) return undefined;
  let digits = 0;
  let scale = 0;
  for (let at = start; at < cell.length; at++) {
    const digit = cell.charCodeAt(at) - ZERO;
    if (digit >= 0 && digit <= 9) {
      digits = 10 * digits + digit;
      scale *= 10;
    } else if (cell[at] === mark && scale === 0 && at > start) scale = 1;
    else return undefined;
  }
  return cell.length > start ? (start ? -digits : digits) / (scale || 1) : undefined;
}

/** The value of a cell that is a number without separators of thousands, else undefined. */
export function readPlain(cell: Cell, mark: DecimalMark): number | undefined {
  if (typeof cell === 'number') return cell;
  const short = readShort(cell, mark);
  if (short !== undefined) return short;
  // Number() also takes blanks, hexadecimal and "Infinity", but none of those has a fraction.
  const value = mark === '.' ? Number(cell) : NaN;
  if (Number.isFinite(value) && !Number.isInteger(value)) return value;
  if (NO_NUMBER.test(cell)) return undefined;
  const text = tidy(cell);
  return PATTERNS[mark].plain.test(text) ? Number(text.replace(',', '.')) : undefined;
}

/** The value of a number such as 1,234.5 or 1 234,5, else undefined. */
function readGrouped(cell: Cell, mark: DecimalMark): number | undefined {
  const text = tidy(cell);
  const separator = PATTERNS[mark].grouped.exec(text)?.[1];
  return separator ? Number(text.replaceAll(separator, '').replace(',', '.')) : undefined;
}

/** Whether a cell is missing, where no marks have been given. */
export function isUsualMark(cell: Cell): boolean {
  return MISSING.test(textOf(cell));
}

/** The value of a cell that is no number: missing, TRUE, FALSE or unreadable. */
export function readWord(cell: Cell, isMissing = isUsualMark): number {
  return isMissing(cell) ? NaN : (TRUTH_VALUES.get(textOf(cell).toLowerCase()) ?? UNREADABLE);
}

export function readNumber(cell: Cell, mark: DecimalMark): number | undefined {
  return readPlain(cell, mark) ?? readGrouped(cell, mark);
}

export function hasTwoReadings(cell: Cell): boolean {
  return TWO_READINGS.test(tidy(cell));
}
