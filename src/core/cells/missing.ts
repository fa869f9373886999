// The marks that stand for a missing value, and how a message offers to change them.
import { describeValue } from '../errors.js';
import { invalidOption } from '../options.js';
import { type Cell, isBlank, textOf } from './cell.js';
import { type DecimalMark, isUsualMark, readNumber } from './numbers.js';

/** @inline */
export type MissingMarks = readonly (string | number)[];

/** The option as text, which is how a model saves it. */
export function checkMarks(marks: unknown): string[] | undefined {
  if (marks === undefined) return undefined;
  const isCell = (mark: unknown): boolean => typeof mark === 'string' || typeof mark === 'number';
  if (Array.isArray(marks) && marks.every(isCell)) return marks.map(textOf);
  throw invalidOption('missing', "an array of marks, such as ['NA', -1]", marks);
}

/** Infinity as C's libraries print it, Microsoft's among them. Undefined for any other word. */
export function readInfinity(word: string): number | undefined {
  if (!/^[+-]?(inf(inity)?|1\.#inf0*)$/i.test(word)) return undefined;
  return word.startsWith('-') ? -Infinity : Infinity;
}

function valueOfMark(mark: string): number | undefined {
  return readInfinity(mark) ?? readNumber(mark, '.') ?? readNumber(mark, ',');
}

/** Whether a number is one of the marks, however it was written, and also once it has been a float32. */
export function markedNumbers(marks: MissingMarks = []): (value: number) => boolean {
  const values = marks.flatMap((mark) => valueOfMark(textOf(mark)) ?? []);
  // Whole numbers keep their digits: 99999999 is not 100000000.
  const rounded = values.filter((value) => !Number.isSafeInteger(value)).map(Math.fround);
  return (value) => values.includes(value) || rounded.includes(Math.fround(value));
}

/** Whether a cell is missing. A blank one and NaN always are, and `marks` replace the usual others. */
export function missingCells(
  marks: MissingMarks | undefined,
  decimal: DecimalMark = '.',
): (cell: Cell) => boolean {
  if (!marks) return isUsualMark;
  const [texts, isMarked] = [new Set(marks.map(textOf)), markedNumbers(marks)];
  return (cell) => {
    if (typeof cell === 'number') return Number.isNaN(cell) || isMarked(cell);
    return isBlank(cell) || texts.has(textOf(cell)) || isMarked(readNumber(cell, decimal) ?? NaN);
  };
}

/** For a message about a cell that may stand for a missing value. */
export function offerAsMark(cell: Cell): string {
  const shown = describeValue(typeof cell === 'number' ? cell : textOf(cell));
  return `If it marks a missing value, use --na ${shown} (missing: [${shown}]).`;
}

/** For a message about a cell, such as NA, that was missing by default and may be a label. */
export function offerAsLabel(cell: Cell): string {
  return `If ${describeValue(textOf(cell))} is a label, use --na '' (missing: []).`;
}
