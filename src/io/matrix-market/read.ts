// Matrix Market files: a banner, comments, the size, and then an entry on each line.
import { describeValue } from '../../core/errors.js';
import { invalidFile } from '../files.js';
import { decodeText } from '../text.js';
import { type FileOrStream, readUnzipped } from '../unzipped.js';
import { compressEntries, type SortedRows } from './compress.js';
import { type Header, readHeader } from './header.js';
import { Lines } from './lines.js';

/** Compressed rows from a coordinate file, and values in row-major order from an array. */
export type MarketMatrix = SortedRows | { data: Float64Array; rows: number; columns: number };

/** What R's writeMM puts for NA and for infinity. */
const NOT_FINITE_IN_R = 1e308;

function readValue(lines: Lines, word: string): number {
  let value = Number(word);
  // Fortran writes 1.5D+02.
  if (Number.isNaN(value)) value = Number(word.replace(/d/i, 'e').replace('−', '-'));
  if (Number.isFinite(value) && Math.abs(value) !== NOT_FINITE_IN_R) return value;
  const problem = Number.isFinite(value) ? 'is how R writes NA and Inf' : 'is not a finite number';
  const remedy = word.includes(',')
    ? 'Write decimals with a point, and no separator of thousands.'
    : 'Replace it, or leave the row out.';
  throw lines.error(`${describeValue(word)} ${problem}. ${remedy}`);
}

function readPlace(lines: Lines, word: string, side: string, count: number): number {
  const place = Number(word);
  if (Number.isInteger(place) && place >= 1 && place <= count) return place - 1;
  throw lines.error(
    `the ${side} is ${describeValue(word)}, but must be a whole number from 1 to ${count}.`,
  );
}

function truncated({ file }: Lines, { entries }: Header): Error {
  const problem = `is truncated: it has fewer than the ${entries} entries that its size calls for. Copy it again.`;
  return invalidFile(file, problem);
}

function nextEntry(lines: Lines, header: Header): string[] {
  const words = lines.next();
  if (!words) throw truncated(lines, header);
  const { isArray, isPattern } = header;
  if (words.length === (isArray ? 1 : isPattern ? 2 : 3)) return words;
  const places = isPattern ? 'a row and a column' : 'a row, a column and a value';
  const wanted = isArray ? 'one value' : `${places}, with spaces between`;
  throw lines.error(`${describeValue(words.join(' '))} must be ${wanted}.`);
}

/** Column after column, and of a symmetric matrix the lower triangle only. */
function readArray(lines: Lines, header: Header): MarketMatrix {
  const { rows, columns, mirror } = header;
  const data = new Float64Array(rows * columns);
  for (let column = 0; column < columns; column++) {
    for (let row = mirror === 0 ? 0 : column + Number(mirror < 0); row < rows; row++) {
      const value = readValue(lines, nextEntry(lines, header)[0]);
      data[row * columns + column] = value;
      // Adding 0 turns −0 into 0.
      if (mirror !== 0) data[column * columns + row] = mirror * value + 0;
    }
  }
  return { data, rows, columns };
}

function readCoordinates(lines: Lines, header: Header): MarketMatrix {
  const { rows, columns, entries, mirror, isPattern } = header;
  const room = mirror === 0 ? entries : 2 * entries;
  const [rowOf, columnOf] = [new Int32Array(room), new Int32Array(room)];
  const values = new Float64Array(room);
  let count = 0;
  const add = (row: number, column: number, value: number): void => {
    rowOf[count] = row;
    columnOf[count] = column;
    values[count++] = value;
  };
  for (let entry = 0, triangle = 0; entry < entries; entry++) {
    const words = nextEntry(lines, header);
    const row = readPlace(lines, words[0], 'row', rows);
    const column = readPlace(lines, words[1], 'column', columns);
    const value = isPattern ? 1 : readValue(lines, words[2]);
    add(row, column, value);
    if (mirror < 0 && row === column && value !== 0) {
      throw lines.error('the entry is on the diagonal, which is 0 in a skew-symmetric matrix.');
    }
    if (mirror === 0 || row === column) continue;
    // A file that lists both halves would come out doubled.
    if (Math.sign(row - column) !== (triangle ||= Math.sign(row - column))) {
      throw lines.error(
        'there are entries on both sides of the diagonal. List one side, or make the symmetry "general".',
      );
    }
    add(column, row, mirror * value);
  }
  return compressEntries({ rowOf: rowOf.subarray(0, count), columnOf, values }, rows, columns);
}

export function parseMatrixMarket(file: string, bytes: Buffer): MarketMatrix {
  // Only comments can depend on the encoding, so its warnings are dropped.
  const text = decodeText(file, bytes, []);
  const lines = new Lines(file, text);
  const header = readHeader(lines, text);
  // Nothing is allocated for a size that the file is too short for.
  if (2 * header.entries - 1 > lines.charactersLeft) throw truncated(lines, header);
  const matrix = (header.isArray ? readArray : readCoordinates)(lines, header);
  if (!lines.next()) return matrix;
  throw lines.error(`there are more than the ${header.entries} entries that its size calls for.`);
}

/**
 * Reads a Matrix Market file or stream, gzipped or not, as an X for `fit`. A `coordinate` file
 * stays sparse, with repeated entries summed, and an `array` file is dense.
 *
 * Values may be `real`, `double`, `integer`, `unsigned-integer` or `pattern`, which gives 1 for
 * each entry, but not `complex`. A `symmetric` or `skew-symmetric` file gives the whole matrix, and
 * may list either side of the diagonal but not both. The limits are 500 MB, also once unzipped, and
 * 67 million rows or columns.
 */
export async function readMatrixMarket(source: FileOrStream): Promise<MarketMatrix> {
  const { file, bytes } = await readUnzipped('readMatrixMarket', source);
  return parseMatrixMarket(file, bytes);
}
