// The rows of data beneath the header, read as numbers.
import { formatCount } from '../../core/display.js';
import { describeValue, FusefitError } from '../../core/errors.js';
import { invalidFile } from '../files.js';
import { type Cell, type DecimalMark, type Grid, isBlank, type Row, textOf } from './grid.js';
import type { Layout } from './layout.js';
import {
  hasTwoReadings,
  otherMark,
  readGrouped,
  readNumber,
  readPlain,
  readWord,
  UNREADABLE,
} from './numbers.js';
import { MISSING_VALUE } from './table.js';

/** 2 GB of float64. */
const MAXIMUM_CELLS = 250_000_000;
const SUMMARY_LABEL = /^((grand )?totals?|sum|mean|average):?$/i;

interface Body {
  values: Float64Array;
  rows: number;
  /** For each cell of a row, whether any row fills it. */
  isUsed: Uint8Array;
  /** The first blank line that has data on both sides. */
  gap?: number;
  /** The line of a last row of totals or means, which is not among `rows`. */
  summary?: number;
}

type RowVisitor = (cells: Cell[], line: number, row: number) => boolean | void;

export function walkBody(grid: Grid, { headerLine }: Layout, visit: RowVisitor): void {
  let row = 0;
  grid.walk(
    (cells, line) => line > headerLine && !cells.every(isBlank) && visit(cells, line, row++),
  );
}

export function readBody(
  file: string,
  grid: Grid,
  layout: Layout,
  mark: DecimalMark,
  isMarkGiven: boolean,
): Body {
  const { width, names } = layout;
  const fewest = names ? names.findLastIndex(Boolean) + 1 : width;
  const values = new Float64Array(Math.min(grid.maximumRows * width, MAXIMUM_CELLS));
  const body: Body = { values, rows: 0, isUsed: new Uint8Array(width) };
  // 1,234 counts as thousands only in a column that has the like of 1,234.5 or 1,234,567.
  const firstDoubt = new Map<number, number>();
  const hasThousands = new Set<number>();
  const readUnusual = (cell: Cell, column: number, at: number): number => {
    const value = readGrouped(cell, mark);
    if (value === undefined) return readWord(cell);
    if (isMarkGiven || !hasTwoReadings(cell)) hasThousands.add(column);
    else if (!firstDoubt.has(column)) firstDoubt.set(column, at);
    return value;
  };

  let last: Row = { cells: [], line: 0 };
  walkBody(grid, layout, (cells, line, row) => {
    if (cells.length < fewest || !cells.slice(width).every(isBlank)) {
      throw invalidFile(
        file,
        `has ${formatCount(cells.length, 'cell')} in row ${line}, but ${names ? 'its header has' : 'other rows have'} ${width}. Give every row as many, and put quotes round a cell that holds the delimiter.`,
      );
    }
    if ((row + 1) * width > MAXIMUM_CELLS) {
      const limit = `${MAXIMUM_CELLS / 1e6} million cells`;
      throw new FusefitError('TOO_LARGE', `${file} is over the limit of ${limit}. Split it.`);
    }
    for (let column = 0, at = row * width; column < width; column++, at++) {
      const cell = cells[column] ?? '';
      values[at] = readPlain(cell, mark) ?? readUnusual(cell, column, at);
      if (!body.isUsed[column] && !isBlank(cell)) body.isUsed[column] = 1;
    }
    if (row > 0 && line > last.line + 1) body.gap ??= last.line + 1;
    last = { cells, line };
    body.rows++;
  });
  for (const [column, at] of firstDoubt) if (!hasThousands.has(column)) values[at] = UNREADABLE;
  const hasSummary =
    body.rows > 2 && SUMMARY_LABEL.test(textOf(last.cells.find((cell) => !isBlank(cell))));
  return hasSummary && width > 1 ? { ...body, rows: body.rows - 1, summary: last.line } : body;
}

export function describeProblem(cell: Cell, mark: DecimalMark): string {
  const shown = describeValue(textOf(cell));
  if (Number.isNaN(readWord(cell))) return MISSING_VALUE;
  if (hasTwoReadings(cell)) {
    return `${shown} is ambiguous: "${otherMark(mark)}" may mark decimals or thousands. Name the decimal mark with --decimal (decimal: '.' or ',').`;
  }
  if (Number.isFinite(readNumber(cell, otherMark(mark)))) {
    return `${shown} does not have "${mark}" as its decimal mark, as this file was taken to. Use one mark throughout, and name it with --decimal (decimal: '.' or ',').`;
  }
  return `${shown} is not a finite number. Correct it, or leave out the column.`;
}
