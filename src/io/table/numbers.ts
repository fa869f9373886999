// Numbers as people write them. A missing value reads as NaN, and anything else that is not a
// finite number as UNREADABLE, so that a table needs nothing but its array to find its faults.
import { type Cell, type DecimalMark, type Row, textOf } from './grid.js';

export const UNREADABLE = Infinity;

const MISSING = /^(|na|nan|n\/a|#n\/a|<na>|null)$/i;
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
/** Such as 1,234: a little over one, or over a thousand. */
const TWO_READINGS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

export function otherMark(mark: DecimalMark): DecimalMark {
  return mark === '.' ? ',' : '.';
}

function tidy(cell: Cell): string {
  return textOf(cell).replaceAll('−', '-');
}

/** The value of a cell that is a number without separators of thousands, else undefined. */
export function readPlain(cell: Cell, mark: DecimalMark): number | undefined {
  if (typeof cell === 'number') return cell;
  const pointed = mark === '.' ? cell : cell.includes('.') ? '' : cell.replace(',', '.');
  const value = Number(pointed);
  // Number() also takes blanks, hexadecimal and "Infinity", but none of those has a fraction.
  if (Math.abs(value % 1) > 0) return value;
  const text = tidy(cell);
  return PATTERNS[mark].plain.test(text) ? Number(text.replace(',', '.')) : undefined;
}

/** The value of a number such as 1,234.5 or 1 234,5, else undefined. */
export function readGrouped(cell: Cell, mark: DecimalMark): number | undefined {
  const text = tidy(cell);
  const separator = PATTERNS[mark].grouped.exec(text)?.[1];
  return separator ? Number(text.replaceAll(separator, '').replace(',', '.')) : undefined;
}

/** The value of a cell that is no number: missing, TRUE, FALSE or unreadable. */
export function readWord(cell: Cell): number {
  const text = textOf(cell);
  return MISSING.test(text) ? NaN : (TRUTH_VALUES.get(text.toLowerCase()) ?? UNREADABLE);
}

export function readNumber(cell: Cell, mark: DecimalMark): number | undefined {
  return readPlain(cell, mark) ?? readGrouped(cell, mark);
}

export function hasTwoReadings(cell: Cell): boolean {
  return TWO_READINGS.test(tidy(cell));
}

export function looksNumeric(cell: Cell): boolean {
  return (readNumber(cell, '.') ?? readNumber(cell, ',')) !== undefined;
}

/** Text that could be a name, but not a value. */
export function isWord(cell: Cell): boolean {
  return !looksNumeric(cell) && readWord(cell) === UNREADABLE;
}

/** The mark under which more of the cells are numbers. */
export function detectMark(rows: Row[], usual: DecimalMark): DecimalMark {
  const cells = rows.flatMap((row) => row.cells);
  const count = (mark: DecimalMark): number =>
    cells.filter((cell) => readNumber(cell, mark) !== undefined).length;
  return count(otherMark(usual)) > count(usual) ? otherMark(usual) : usual;
}
