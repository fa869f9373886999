import { type Cell, isBlank } from '../../core/cells/cell.js';
import type { DecimalMark } from '../../core/cells/numbers.js';

/** The cells of a file, before anything is known of their meaning. */
export interface Grid {
  /** An upper bound on the rows. */
  maximumRows: number;
  /** The decimal mark usual for this kind of file, for when its numbers do not show theirs. */
  usualMark: DecimalMark;
  /** Visits each row, numbered from 1 as a spreadsheet shows it, until `visit` returns true. */
  walk(visit: (cells: Cell[], line: number) => boolean | void): void;
}

export interface Row {
  cells: Cell[];
  line: number;
}

export function filled({ cells }: Row): Cell[] {
  return cells.filter((cell) => !isBlank(cell));
}

const SAMPLE_ROWS = 200;
const SAMPLE_CELLS = 200_000;
/** Room for a title, a header and some data, however wide they are. */
const FEWEST_SAMPLE_ROWS = 10;

/** The first rows that are not blank, from which the layout is inferred. */
export function sampleRows(grid: Grid, skip = 0): Row[] {
  const rows: Row[] = [];
  let cellCount = 0;
  grid.walk((cells, line) => {
    if (line <= skip || cells.every(isBlank)) return false;
    rows.push({ cells, line });
    cellCount += cells.length;
    return rows.length >= (cellCount > SAMPLE_CELLS ? FEWEST_SAMPLE_ROWS : SAMPLE_ROWS);
  });
  return rows;
}

/** The most frequent value. A tie goes to the value that reached that count last. */
export function mostCommon(values: number[]): number {
  const counts = new Map<number, number>();
  let best = values[0];
  for (const value of values) {
    const count = (counts.get(value) ?? 0) + 1;
    counts.set(value, count);
    if (count >= (counts.get(best) ?? 0)) best = value;
  }
  return best;
}
