import { fileTooLarge, invalidFile, MEGABYTE } from '../files.js';
import { NameIndex } from '../names.js';
import { type Cell, type Grid, isBlank } from './grid.js';

/** A workbook takes some 30 times its size in memory. */
const MAXIMUM_BYTES = 50 * MEGABYTE;

function toCell(value: unknown): Cell {
  if (typeof value === 'number') return value;
  return value instanceof Date
    ? value.toISOString().replace('T00:00:00.000Z', '')
    : `${value ?? ''}`;
}

/** The grid of the named sheet of an .xlsx file, or else of the first that is not empty. */
export async function workbookGrid(
  name: string,
  bytes: Buffer,
  warnings: string[],
  sheetName?: string,
): Promise<Grid> {
  if (bytes.length > MAXIMUM_BYTES) throw fileTooLarge(name, MAXIMUM_BYTES);
  const { default: readWorkbook } = await import('read-excel-file/node');
  const workbook = await readWorkbook(bytes).catch((cause) => {
    throw invalidFile(
      name,
      'is damaged, or is not an .xlsx workbook. Save it as .xlsx or CSV.',
      cause,
    );
  });
  const sheets = workbook
    .map(({ sheet, data }) => ({ sheet, rows: data.map((row) => row.map(toCell)) }))
    .filter(({ rows }) => rows.some((cells) => !cells.every(isBlank)));
  if (sheets.length === 0)
    throw invalidFile(name, 'has only empty sheets. Check that it was saved.');

  const names = sheets.map(({ sheet }) => sheet);
  if (sheetName === undefined && sheets.length > 1) {
    warnings.push(`${name} has the sheets ${names.join(', ')}. The first was read.`);
  }
  const { rows } =
    sheets[sheetName === undefined ? 0 : new NameIndex(name, 'sheet', names).find(sheetName)];
  return {
    maximumRows: rows.length,
    usualMark: '.',
    walk: (visit) => void rows.some((cells, index) => visit(cells, index + 1)),
  };
}
