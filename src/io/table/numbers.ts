import { markedNumbers } from '../../core/cells/missing.js';
import { defaultName } from '../../core/names.js';
import type { Reader } from './table.js';

function withoutMarks(values: ArrayLike<number>, marks: readonly string[]): Float64Array {
  const isMarked = markedNumbers(marks);
  return new Float64Array(values).map((value) => (isMarked(value) ? NaN : value));
}

/** A flat array of numbers, as columns V1, V2, … */
export function numbersReader(
  file: string,
  values: ArrayLike<number>,
  [rows, width]: [number, number],
  isByColumn = false,
): Reader {
  const rowStep = isByColumn ? 1 : width;
  const offsets = Array.from({ length: width }, (_, column) => column * (isByColumn ? rows : 1));
  const at = (row: number, column: number): number => values[row * rowStep + offsets[column]];
  return (missing) => ({
    file,
    columns: offsets.map((_, column) => defaultName(column)),
    rows,
    hasHeader: false,
    warnings: [],
    values: missing ? withoutMarks(values, missing) : values,
    rowStep,
    offsets,
    mark: '.',
    options: { dateOrder: 'none' },
    cells: (wanted) =>
      wanted.map((column) => Array.from({ length: rows }, (_, row) => at(row, column))),
    lineOf: (row) => row + 1,
  });
}
