import { defaultName } from '../../core/names.js';
import type { Contents } from './table.js';

/** A flat array of numbers, as columns V1, V2, … */
export function contentsOfNumbers(
  file: string,
  values: ArrayLike<number>,
  [rows, width]: [number, number],
  isByColumn = false,
): Contents {
  const rowStep = isByColumn ? 1 : width;
  const offsets = Array.from({ length: width }, (_, column) => column * (isByColumn ? rows : 1));
  const at = (row: number, column: number): number => values[row * rowStep + offsets[column]];
  return {
    file,
    columns: offsets.map((_, column) => defaultName(column)),
    rows,
    hasHeader: false,
    warnings: [],
    values,
    rowStep,
    offsets,
    mark: '.',
    options: { dateOrder: 'none' },
    cells: (wanted) =>
      wanted.map((column) => Array.from({ length: rows }, (_, row) => at(row, column))),
    lineOf: (row) => row + 1,
  };
}
