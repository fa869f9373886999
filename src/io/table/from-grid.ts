import { formatCount } from '../../core/display.js';
import { describeValue, FusefitError } from '../../core/errors.js';
import { invalidFile } from '../files.js';
import { defaultName } from '../names.js';
import { type Cell, type DecimalMark, type Grid, isBlank, sampleRows, textOf } from './grid.js';
import { findLayout, type Layout } from './layout.js';
import {
  detectMark,
  hasTwoReadings,
  otherMark,
  readGrouped,
  readNumber,
  readPlain,
  readWord,
  UNREADABLE,
} from './numbers.js';
import { type Contents, MISSING_VALUE } from './table.js';

/** 2 GB of float64. */
const MAXIMUM_CELLS = 250_000_000;

interface Body {
  values: Float64Array;
  rows: number;
  /** For each cell of a row, whether any row fills it. */
  isUsed: Uint8Array;
  /** The first blank line that has data on both sides. */
  gap?: number;
}

type RowVisitor = (cells: Cell[], line: number, row: number) => boolean | void;

function walkBody(grid: Grid, { headerLine }: Layout, visit: RowVisitor): void {
  let row = 0;
  grid.walk(
    (cells, line) => line > headerLine && !cells.every(isBlank) && visit(cells, line, row++),
  );
}

function readBody(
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

  let lastLine = 0;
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
    if (row > 0 && line > lastLine + 1) body.gap ??= lastLine + 1;
    lastLine = line;
    body.rows++;
  });
  for (const [column, at] of firstDoubt) if (!hasThousands.has(column)) values[at] = UNREADABLE;
  return body;
}

function describeProblem(cell: Cell, mark: DecimalMark): string {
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

function checkDistinct(file: string, line: number, columns: string[], offsets: number[]): void {
  const seen = new Map<string, number>();
  columns.forEach((name, column) => {
    const earlier = seen.get(name);
    if (earlier !== undefined) {
      throw invalidFile(
        file,
        `has the name "${name}" twice in row ${line}, in columns ${earlier + 1} and ${offsets[column] + 1}. Rename one of them.`,
      );
    }
    seen.set(name, offsets[column]);
  });
}

export interface GridOptions {
  header?: boolean;
  skip?: number;
  decimal?: DecimalMark;
}

/** Reads the numbers in one pass. Text stays in the grid, which is walked again if it is wanted. */
export function contentsOfGrid(
  file: string,
  grid: Grid,
  { header, skip, decimal }: GridOptions,
  warnings: string[],
): Contents {
  const sample = sampleRows(grid, skip);
  if (sample.length === 0) throw invalidFile(file, 'is empty. Check that it was saved.');
  const mark = decimal ?? detectMark(sample, grid.usualMark);
  const layout = findLayout(sample, mark, header, skip === undefined);
  const { names, width, headerLine, notes } = layout;
  const { values, rows, isUsed, gap } = readBody(file, grid, layout, mark, decimal !== undefined);
  if (rows === 0)
    throw invalidFile(file, 'has a header but no rows of data. Check that it is whole.');

  const offsets = [...isUsed.keys()].filter((offset) => isUsed[offset] || names?.[offset]);
  // A table that has been through pandas twice has two index columns.
  const indexes = names
    ? offsets.splice(
        0,
        offsets.findIndex((offset) => names[offset]),
      )
    : [];
  const columns = offsets.map((offset, column) => names?.[offset] || defaultName(column));
  checkDistinct(file, headerLine, columns, offsets);
  const unnamed = offsets.findIndex((offset) => names && !names[offset]);
  if (unnamed >= 0) {
    notes.push(
      `has no name for column ${offsets[unnamed] + 1}, which is called ${columns[unnamed]}.`,
    );
  }
  if (gap && columns.length + indexes.length === 1) {
    notes.push(`has blank rows from row ${gap}, which were skipped. Write NA for a missing value.`);
  }

  const textAt = (offset: number): string[] => {
    const labels: string[] = [];
    walkBody(grid, layout, (cells) => void labels.push(textOf(cells[offset])));
    return labels;
  };
  let rowNames: string[] | undefined;
  return {
    file,
    columns,
    rows,
    hasHeader: names !== undefined,
    warnings: [...warnings, ...notes.map((note) => `${file} ${note}`)],
    values,
    rowStep: width,
    offsets,
    labels: (column) => textAt(offsets[column]),
    rowNames: indexes.length > 0 ? () => (rowNames ??= textAt(indexes[0])) : undefined,
    locate(wanted, column) {
      let found = { line: 0, problem: '' };
      walkBody(grid, layout, (cells, line, row) => {
        if (row < wanted) return false;
        found = { line, problem: describeProblem(cells[offsets[column]] ?? '', mark) };
        return true;
      });
      return found;
    },
  };
}
