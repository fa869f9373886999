import { invalidFile } from '../files.js';
import { defaultName } from '../names.js';
import { describeProblem, readBody, walkBody } from './body.js';
import { type DecimalMark, type Grid, sampleRows, textOf } from './grid.js';
import { findLayout } from './layout.js';
import { detectMark } from './numbers.js';
import type { Contents } from './table.js';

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
  const { values, rows, isUsed, gap, summary } = readBody(
    file,
    grid,
    layout,
    mark,
    decimal !== undefined,
  );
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
  if (summary) notes.push(`ends with totals or means in row ${summary}, which was left out.`);
  if (gap && columns.length + indexes.length === 1) {
    notes.push(`has blank rows from row ${gap}, which were skipped. Write NA for a missing value.`);
  }

  const textAt = (offset: number): string[] => {
    const labels: string[] = [];
    walkBody(grid, layout, (cells) => labels.push(textOf(cells[offset])) === rows);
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
