// The rows of data beneath the header, with the plain numbers among them read.
import { type Cell, isBlank } from '../../core/cells/cell.js';
import { markedNumbers, missingCells, type MissingMarks } from '../../core/cells/missing.js';
import { type DecimalMark, readPlain, readWord } from '../../core/cells/numbers.js';
import { formatCount } from '../../core/display.js';
import { FusefitError } from '../../core/errors.js';
import { invalidFile } from '../files.js';
import type { Grid } from './grid.js';
import type { Layout } from './layout.js';
import { FooterFinder, withUsualMarks } from './margins.js';

/** 2 GB of float64. */
const MAXIMUM_CELLS = 250_000_000;

interface Body {
  values: Float64Array;
  rows: number;
  /** The line of each row. */
  lines: Uint32Array;
  /** For each cell of a row, whether any row fills it. */
  isUsed: boolean[];
  /** The line at which notes or totals start, which are not among `rows`. */
  footer?: number;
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
  missing?: MissingMarks,
): Body {
  const [isMissing, isMarked] = [missingCells(missing, mark), markedNumbers(missing)];
  const { width, names } = layout;
  const fewest = names ? names.findLastIndex(Boolean) + 1 : width;
  const values = new Float64Array(Math.min(grid.maximumRows * width, MAXIMUM_CELLS));
  const lines = new Uint32Array(grid.maximumRows);
  const firstUse = new Array<number>(width).fill(Infinity);
  const footer = new FooterFinder(layout.hasPreamble);
  let count = 0;
  let misfit: string | undefined;

  walkBody(grid, layout, (cells, line, row) => {
    const fits =
      cells.length === width || (cells.length >= fewest && cells.slice(width).every(isBlank));
    if (!fits) misfit ??= `${formatCount(cells.length, 'cell')} in row ${line}`;
    footer.visit(withUsualMarks(cells, missing), line, row, fits);
    if (misfit && !footer.start) {
      throw invalidFile(
        file,
        `has ${misfit}, but ${names ? 'its header has' : 'other rows have'} ${width}. Give every row as many, and put quotes round a cell that holds the delimiter.`,
      );
    }
    if ((row + 1) * width > MAXIMUM_CELLS) {
      const limit = `${MAXIMUM_CELLS / 1e6} million cells`;
      throw new FusefitError('TOO_LARGE', `${file} is over the limit of ${limit}. Split it.`);
    }
    for (let column = 0, at = row * width; column < width; column++, at++) {
      const cell = cells[column] ?? '';
      const plain = readPlain(cell, mark);
      if (plain === undefined) values[at] = readWord(cell, isMissing);
      else values[at] = missing && isMarked(plain) ? NaN : plain;
      if (firstUse[column] > row && !isBlank(cell)) firstUse[column] = row;
    }
    lines[count++] = line;
  });
  const rows = footer.start?.rows ?? count;
  const isUsed = firstUse.map((row) => row < rows);
  return { values, rows, lines: lines.subarray(0, rows), isUsed, footer: footer.start?.line };
}
