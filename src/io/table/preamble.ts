// Finds a table beneath a preamble of any length, such as a line for each contig of a genome.
import { type Cell, isBlank, textOf } from '../../core/cells/cell.js';
import { type Grid, type Row, sampleRows } from './grid.js';
import { isHeaderOf, isValue, SURE_RUN } from './margins.js';

/** In lines. The search for a header stops after this many. */
export const LONGEST_PREAMBLE = 100_000;
const SEARCHED_CELLS = 1_000_000;
/** A comment, or a record of a SAM header or of GEO's. */
const COMMENT = /^(#|@[A-Z]{2}\b|![A-Za-z]+_)/;

const isComment = ({ cells }: Row): boolean => COMMENT.test(textOf(cells[0]));

/** A quick stand-in for `isValue`. */
const isNumeral = (cell: Cell): boolean => typeof cell === 'number' || /^\W{0,3}\d/.test(cell);

/** Whether the rows from `start` are alike, and each passes a test. */
function isRun(rows: Row[], start: number, test: (row: Row) => boolean): boolean {
  const run = rows.slice(start, start + SURE_RUN);
  return run.every((row) => row.cells.length === run[0].cells.length && test(row));
}

/** The first of the rows of names that end at `last`, or 0 if the table may start higher still. */
function startOfHeader(rows: Row[], last: number): number {
  const data = rows[last + 1];
  const isLevel = (row: Row): boolean => row.cells.length === data.cells.length && !isComment(row);
  const holdsValues = ({ cells }: Row): boolean =>
    data.cells.every((cell, column) => isValue(cells[column]) || !isValue(cell));
  const isNames = (row: Row): boolean => isLevel(row) && !row.cells.some(isValue);
  let start = last;
  while (start > 0 && isNames(rows[start - 1]) && rows[start - 1].line + 1 === rows[start].line) {
    start--;
  }
  const isOfTable = (row: Row): boolean =>
    isLevel(row) && (isValue(row.cells[0]) || isHeaderOf(row, data) || holdsValues(row));
  return rows.slice(0, start).some(isOfTable) ? 0 : start;
}

/** The number of lines above the first header that has rows of data beneath it, or 0. */
function linesAbove(grid: Grid): number {
  const rows: Row[] = [];
  const numerals: number[] = [];
  let [start, cellCount] = [0, 0];
  grid.walk((cells, line) => {
    if (cells.every(isBlank)) return false;
    rows.push({ cells, line });
    numerals.push(cells.filter(isNumeral).length);
    const at = rows.length - SURE_RUN - 1;
    if (at < 0) return false;
    const [row, data] = [rows[at], rows[at + 1]];
    const isHeader =
      numerals[at] < numerals[at + 1] &&
      row.cells.length > 1 &&
      isRun(rows, at + 1, (one) => one.cells.length === row.cells.length && !isComment(one)) &&
      isHeaderOf(row, data);
    if (isHeader) start = startOfHeader(rows, at);
    // Rows that start with a value are data already, with or without a header.
    const isData = isRun(rows, at, (one) => !isComment(one) && isNumeral(one.cells[0]));
    cellCount += cells.length;
    return isHeader || isData || line > LONGEST_PREAMBLE || cellCount > SEARCHED_CELLS;
  });
  return start > 0 ? rows[start].line - 1 : 0;
}

/** The first rows from where the table seems to start, unless `skip` says where. */
export function sampleTable(grid: Grid, skip?: number): { rows: Row[]; hasPreamble: boolean } {
  const found = skip === undefined ? linesAbove(grid) : 0;
  return { rows: sampleRows(grid, skip ?? found), hasPreamble: found > 0 };
}
