import { formatDate, DAY_MILLISECONDS } from '../../core/cells/calendar.js';
import { type Cell, isBlank, toCell } from '../../core/cells/cell.js';
import { fileTooLarge, invalidFile, MEGABYTE } from '../files.js';
import { NameIndex } from '../../core/names.js';
import type { Grid } from './grid.js';

/** The limit on the unzipped XML, all of which is parsed into JavaScript objects. */
const MAXIMUM_BYTES = 300 * MEGABYTE;
/** Starts the record of each file in a zip archive's directory, 24 bytes before that file's size. */
const ZIP_ENTRY = 'PK\x01\x02';

function unzippedSize(bytes: Buffer): number {
  const end = bytes.lastIndexOf('PK\x05\x06');
  if (end < 0 || end + 20 > bytes.length) return 0;
  let size = 0;
  for (
    let at = bytes.readUInt32LE(end + 16);
    (at = bytes.indexOf(ZIP_ENTRY, at)) >= 0 && at + 28 < end;
    at += 28
  ) {
    size += bytes.readUInt32LE(at + 24);
  }
  return size;
}

/** `dayZero` is in days since 1970. */
function cellOf(value: unknown, dayZero: number): Cell {
  if (!(value instanceof Date) || Number.isNaN(value.getTime())) return toCell(value);
  // The fraction of a day that is stored can fall a millisecond short of its second.
  const time = value.getTime() + Number(value.getUTCMilliseconds() === 999);
  const days = time / DAY_MILLISECONDS;
  const day = Math.floor(days);
  if (day === dayZero) return formatDate(days - day, 'time');
  return formatDate(days, Number.isInteger(days) ? 'date' : 'date-time');
}

async function readSheets(stored: Buffer): Promise<{ sheet: string; rows: Cell[][] }[]> {
  const { respellWorkbook } = await import('./respell-workbook.js');
  const { default: readWorkbook } = await import('read-excel-file/node');
  const { bytes, dayZero } = respellWorkbook(stored);
  const days = Date.parse(dayZero) / DAY_MILLISECONDS;
  return (await readWorkbook(bytes)).map(({ sheet, data }) => ({
    sheet,
    rows: data.map((row) => row.map((value) => cellOf(value, days))),
  }));
}

/** The grid of the named sheet of an .xlsx file, or else of the first that is not empty. */
export async function workbookGrid(
  name: string,
  bytes: Buffer,
  warnings: string[],
  sheetName?: string,
): Promise<Grid> {
  if (unzippedSize(bytes) > MAXIMUM_BYTES) throw fileTooLarge(`${name}, unzipped,`, MAXIMUM_BYTES);
  const workbook = await readSheets(bytes).catch((cause) => {
    throw invalidFile(
      name,
      'is damaged, or is not an .xlsx workbook. Save it as .xlsx or CSV.',
      cause,
    );
  });
  const sheets = workbook.filter(({ rows }) => rows.some((cells) => !cells.every(isBlank)));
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
