import Papa from 'papaparse';
import { remembering } from '../core/cells/cell.js';

/** What a spreadsheet would run as a formula: all but a plain number that starts with a sign. */
const FORMULA = /^(?![+-]\d+(\.\d+)?$)(\s*[=+\-@]|[\t\r])/;

/** IDs and dates, which need neither quotes nor an apostrophe. */
const PLAIN_TEXT = /^\w[\w:.-]*$/;
/** Rows that are made into text at once. A string could not hold a long table. */
const BATCH_ROWS = 10_000;

/** An array, or what makes each cell when it is needed. */
export interface CsvCells {
  length: number;
  at(row: number): string | number | undefined;
}

/** CSV in which text stays text: a cell that could be a formula gets an apostrophe in front. */
export function formatCsv(
  columns: [name: string, cells: CsvCells][],
  delimiter = ',',
  missing = 'NA',
): Buffer {
  const formatText = remembering((cell) =>
    Papa.unparse([[cell]], {
      delimiter,
      escapeFormulae: FORMULA,
      // Some spreadsheets split on these too, and most readers skip an empty line.
      quotes: /[;\t]/.test(String(cell)) || (cell === '' && columns.length === 1),
    }),
  );
  const format = (cell: string | number): string => {
    if (Number.isNaN(cell)) return formatText(missing);
    return typeof cell === 'number' || PLAIN_TEXT.test(cell) ? String(cell) : formatText(cell);
  };
  const pieces = [Buffer.from(`${columns.map(([name]) => format(name)).join(delimiter)}\n`)];
  const rows = columns[0][1].length;
  for (let start = 0; start < rows; start += BATCH_ROWS) {
    let text = '';
    for (let row = start; row < Math.min(start + BATCH_ROWS, rows); row++) {
      text += `${columns.map(([, cells]) => format(cells.at(row)!)).join(delimiter)}\n`;
    }
    pieces.push(Buffer.from(text));
  }
  return Buffer.concat(pieces);
}
