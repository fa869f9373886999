// Finds, from the first rows of a grid, where a title ends and whether a header follows.
import { looksNumeric } from '../../core/cells/amounts.js';
import { type Cell, isBlank, textOf } from '../../core/cells/cell.js';
import { looksLikeDate } from '../../core/cells/dates.js';
import type { MissingMarks } from '../../core/cells/missing.js';
import {
  type DecimalMark,
  readNumber,
  readPlain,
  readWord,
  UNREADABLE,
} from '../../core/cells/numbers.js';
import { describeValue } from '../../core/errors.js';
import { filled, mostCommon, type Row } from './grid.js';
import { isLabel, preambleLength, withUsualMarks } from './margins.js';
import { completeNames, findSubheaders } from './subheaders.js';

export interface Layout {
  /** One for each cell of a row, empty where it has none. Absent without a header. */
  names?: string[];
  /** The last line above the data. */
  headerLine: number;
  /** The cells in a row of data. */
  width: number;
  hasPreamble: boolean;
  /** Warnings of what was guessed. Each follows the file's name. */
  notes: string[];
}

/** What pandas and readr call a column that had no name. */
const PLACEHOLDER = /^(Unnamed: \d+(\.\d+)?|\.\.\.\d+)$/;
/** The rows beneath a possible title that are searched for a better header. */
const LOOK_AHEAD = 40;

/** Text that could be a name, as a date could, but not a number. */
function isWord(cell: Cell): boolean {
  return !looksNumeric(cell) && readWord(cell) === UNREADABLE;
}

function isAllWords(row: Row): boolean {
  return filled(row).some(isWord) && !filled(row).some(looksNumeric);
}

function usualWidth(rows: Row[]): number {
  return mostCommon(rows.map(({ cells }) => cells.length));
}

/** Whether cells count up from 0 or 1, as the row numbers of pandas and R do. */
export function areRowNumbers(cells: Cell[]): boolean {
  return [0, 1].some((start) => cells.every((cell, index) => textOf(cell) === `${start + index}`));
}

function isNumbered(rows: Row[]): boolean {
  return rows.length > 0 && areRowNumbers(rows.map(({ cells }) => cells[0]));
}

function isTitle(row: Row, rest: Row[]): boolean {
  if (rest.length === 0 || !filled(row).some(isWord)) return false;
  const below = rest.slice(0, LOOK_AHEAD);
  const columns = Math.max(...below.map((other) => filled(other).length));
  const count = filled(row).length;
  const hasCorner = isBlank(row.cells[0]);

  const fullCount = count + Number(hasCorner && count > 1);
  if (below.some((other) => filled(other).length > fullCount && isAllWords(other))) return true;
  if (isAllWords(below[0])) {
    // Of two rows of words, the second may be units or bad data, which must not be taken for names.
    const standsApart = below[0].line > row.line + 1 || columns === 1;
    const hasNumbersBelow = below.some(({ cells }) => cells.some(looksNumeric));
    return hasNumbersBelow && (standsApart || row.cells.length !== usualWidth(below));
  }
  const namesOneColumn = columns === 2 && (hasCorner || isNumbered(below));
  return count < columns && count <= Math.max(1, columns / 3) && !namesOneColumn;
}

function steps(values: number[]): number[] {
  return values.slice(1).map((value, index) => value - values[index]);
}

function isMonotone(values: number[]): boolean {
  const all = steps(values);
  return all.length >= 2 && (all.every((step) => step > 0) || all.every((step) => step < 0));
}

function isEvenlySpaced(values: number[]): boolean {
  const all = steps(values);
  return isMonotone(values) && all.every((step) => Math.abs(step / all[0] - 1) < 0.02);
}

/** Whether a row of numbers is an axis, such as wavelengths or pandas's 0, 1, 2, unlike the rest. */
function isAxis(first: number[], body: number[][]): boolean {
  if (!isMonotone(first) || body.length === 0) return false;
  // Three or four whole numbers are often evenly spaced by chance.
  const hasEvidence = first.length > 4 || first[0] === 0 || body.flat().some((value) => value % 1);
  if (hasEvidence && isEvenlySpaced(first) && !body.some(isEvenlySpaced)) return true;
  const outlying = first.filter((value, column) => {
    const values = body.map((row) => row[column]).filter(Number.isFinite);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return Math.abs(value - (low + high) / 2) > 10 * (high - low);
  });
  return body.length > 2 && outlying.length > 0.6 * first.length;
}

/**
 * Whether the first row is a header. `sure` is false where only numbers were there to decide by.
 */
function detectHeader(first: Row, body: Row[], mark: DecimalMark): { is: boolean; sure: boolean } {
  const holds = (column: number, test: (cell: Cell) => boolean): boolean =>
    body.some(({ cells }) => test(cells[column] ?? ''));
  const valueOf = (cell: Cell): number => readNumber(cell, mark) ?? NaN;
  const numbers = filled(first).map(valueOf).filter(Number.isFinite);
  // A date above a date, or an amount above an amount, is data.
  const isLikeBody = (test: (cell: Cell) => boolean): boolean =>
    first.cells.some((cell, column) => test(cell) && holds(column, test));
  const namesNumbers = first.cells.some(
    (cell, column) => isWord(cell) && holds(column, looksNumeric),
  );
  if (!namesNumbers && isLikeBody(looksLikeDate)) return { is: false, sure: true };
  if (!namesNumbers && numbers.length === 0 && isLikeBody(looksNumeric))
    return { is: false, sure: true };
  if (numbers.length === 0) return { is: first.cells.some(isWord) || body.length > 0, sure: true };

  if (namesNumbers) {
    // Such a row may as well be data with a bad cell, if its numbers are like those beneath.
    const isAmong = (cell: Cell, column: number): boolean => {
      const gapTo = (other: Cell): number => valueOf(other) - valueOf(cell);
      return (
        holds(column, (other) => gapTo(other) <= 0) && holds(column, (other) => gapTo(other) >= 0)
      );
    };
    const isUnlike = !first.cells.some(isAmong) && first.cells.some(isLabel);
    return { is: true, sure: numbers.length < 3 ? isUnlike : isMonotone(numbers) };
  }
  if (first.cells.length === usualWidth(body) - 1) return { is: true, sure: true };
  const hasCorner = isBlank(first.cells[0]) && holds(0, (cell) => !isBlank(cell));
  if (hasCorner && (isNumbered(body) || holds(0, isWord))) return { is: true, sure: true };

  const isNumeric = first.cells.map(looksNumeric);
  const beneath = body.map(({ cells }) =>
    cells.filter((_, column) => isNumeric[column]).map(valueOf),
  );
  const is = isAxis(numbers, beneath);
  return { is, sure: !is && !(numbers.length > 4 && isMonotone(numbers)) };
}

function namesOf({ cells }: Row, body: Row[], mark: DecimalMark, notes: string[]): string[] {
  const names = cells.map((cell) =>
    readPlain(cell, mark) === undefined ? textOf(cell) : textOf(cell).replace(',', '.'),
  );
  // NumPy writes its header as a comment.
  names[0] = names[0].replace(/^# +/, '');
  if (names[0] === '#' && names.length > usualWidth(body)) names.shift();
  // R's write.table gives the column of row names no cell in the header.
  const lacksCorner =
    names.length === usualWidth(body) - 1 && !body.every(({ cells }) => isBlank(cells.at(-1)));
  const labels = body.map(({ cells }) => cells[0]);
  const areLabels = labels.every((cell) => isWord(cell) || /^\d+$/.test(textOf(cell)));
  if (lacksCorner && areLabels && new Set(labels).size === labels.length) {
    names.unshift('');
    // If that column has words or row numbers, it surely holds the rows' names.
    if (!labels.some(isWord) && !areRowNumbers(labels)) {
      notes.push(
        'has one more column than names, so the first was taken for the names of rows. If that is wrong, add the name.',
      );
    }
  }
  return names.map((name) => (PLACEHOLDER.test(name) ? '' : name));
}

interface Hints {
  mark: DecimalMark;
  /** Inferred if it is undefined. */
  header?: boolean;
  mayHaveTitle: boolean;
  /** Whether a preamble has been skipped already. */
  hasPreamble: boolean;
  missing?: MissingMarks;
}

function describeSubheaders(rows: Row[]): string {
  const lines = rows.map(({ line }) => line).join(' and ');
  const example = describeValue(textOf(filled(rows[0]).at(-1)));
  return `has units or more names, such as ${example}, in ${rows.length > 1 ? `rows ${lines}, which were` : `row ${lines}, which was`} left out.`;
}

/** `written` is not empty. */
export function findLayout(written: Row[], hints: Hints): Layout {
  const { mark, header, mayHaveTitle, missing } = hints;
  const rows = written.map(({ cells, line }) => ({ cells: withUsualMarks(cells, missing), line }));
  const notes: string[] = [];
  let start = mayHaveTitle ? preambleLength(rows) : 0;
  if (mayHaveTitle && start === 0) while (isTitle(rows[start], rows.slice(start + 1))) start++;
  const hasPreamble = hints.hasPreamble || start > 0;
  const [first, ...body] = rows.slice(start);
  if (hasPreamble) notes.push(`starts at row ${first.line}: the text above was taken for a title.`);

  const { is, sure } =
    header === undefined ? detectHeader(first, body, mark) : { is: header, sure: true };
  if (!sure) {
    notes.push(
      `has numbers in row ${first.line} that were taken for ${is ? 'column names' : 'data'}. If that is wrong, use ${is ? '--no-header (header: false)' : '--header (header: true)'}.`,
    );
  }
  if (!is)
    return { headerLine: first.line - 1, width: usualWidth([first, ...body]), hasPreamble, notes };
  const subheaders = findSubheaders(body);
  if (subheaders.length > 0) notes.push(describeSubheaders(subheaders));
  const above = rows[start - 1]?.line === first.line - 1 ? rows[start - 1] : undefined;
  const own = namesOf(written[start], body.slice(subheaders.length), mark, notes);
  const names = completeNames(own, subheaders, above);
  const headerLine = (subheaders.at(-1) ?? first).line;
  return { names, headerLine, width: names.length, hasPreamble, notes };
}
