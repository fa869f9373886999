import { detectMark, looksNumeric } from '../../core/cells/amounts.js';
import { type Cell, remembering, textOf } from '../../core/cells/cell.js';
import type { CellOptions } from '../../core/cells/column.js';
import { isUsualMark } from '../../core/cells/numbers.js';
import { invalidFile } from '../files.js';
import { defaultName } from '../../core/names.js';
import { readBody, walkBody } from './body.js';
import type { Grid, Row } from './grid.js';
import { findLayout } from './layout.js';
import { sampleTable } from './preamble.js';
import type { Contents, Reader } from './table.js';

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

/** A note for an unnamed column that is left out as the names of rows, yet holds measurements. */
function describeIndex(offset: number, sample: Row[], headerLine: number): string[] {
  const cells = sample
    .filter(({ line }) => line > headerLine)
    .map((row) => row.cells[offset] ?? '');
  const areIds =
    cells.every((cell) => /^\d+$/.test(textOf(cell))) && new Set(cells).size === cells.length;
  if (areIds || !cells.every((cell) => looksNumeric(cell) || isUsualMark(cell))) return [];
  return [
    `has no name for column ${offset + 1}, whose numbers were taken for the names of rows. If they are data, name the column.`,
  ];
}

interface GridOptions extends CellOptions {
  header?: boolean;
  skip?: number;
}

/** Reads the plain numbers in one pass. Text stays in the grid, which is walked again if it is wanted. */
function contentsOfGrid(
  file: string,
  grid: Grid,
  { header, skip, decimal, dateOrder, missing }: GridOptions,
  warnings: string[],
): Contents {
  const { rows: sample, hasPreamble } = sampleTable(grid, skip);
  if (sample.length === 0) throw invalidFile(file, 'is empty. Check that it was saved.');
  const mark =
    decimal ??
    detectMark(
      sample.flatMap(({ cells }) => cells),
      grid.usualMark,
    );
  const layout = findLayout(sample, {
    mark,
    header,
    hasPreamble,
    mayHaveTitle: skip === undefined,
    missing,
  });
  const { names, width, headerLine, notes } = layout;
  const { values, rows, lines, isUsed, footer } = readBody(file, grid, layout, mark, missing);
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
  notes.push(...indexes.flatMap((offset) => describeIndex(offset, sample, headerLine)));
  if (footer) notes.push(`ends with totals or notes from row ${footer}, which were left out.`);
  const isOneColumn = columns.length + indexes.length === 1;
  const gap = isOneColumn && lines.find((line, row) => lines[row + 1] > line + 1);
  if (gap) {
    notes.push(
      `has blank rows from row ${gap + 1}, which were skipped. Write NA for a missing value.`,
    );
  }

  const cellsAt = (places: number[]): Cell[][] => {
    const found = places.map((): Cell[] => []);
    // A label that fills millions of rows is then held once.
    const shared = remembering((cell) => cell);
    walkBody(grid, layout, (cells, _, row) => {
      places.forEach((offset, at) => found[at].push(shared(cells[offset] ?? '')));
      return row + 1 === rows;
    });
    return found;
  };
  return {
    file,
    columns,
    rows,
    hasHeader: names !== undefined,
    warnings: [...warnings, ...notes.map((note) => `${file} ${note}`)],
    values,
    rowStep: width,
    offsets,
    mark,
    options: { decimal, dateOrder },
    cells: (wanted) => cellsAt(wanted.map((column) => offsets[column])),
    rowNames: indexes.length > 0 ? () => cellsAt([indexes[0]])[0] : undefined,
    lineOf: (row) => lines[row],
  };
}

export function gridReader(
  file: string,
  grid: Grid,
  options: GridOptions,
  warnings: string[],
): Reader {
  return (missing) => contentsOfGrid(file, grid, { ...options, missing }, warnings);
}
