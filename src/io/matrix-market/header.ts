// The banner and the size of a Matrix Market file.
import { describeValue, FusefitError } from '../../core/errors.js';
import { invalidFile } from '../files.js';
import type { Lines } from './lines.js';

export interface Header {
  isArray: boolean;
  isPattern: boolean;
  /** The factor on an entry's image across the diagonal, or 0 if it has none. */
  mirror: number;
  rows: number;
  columns: number;
  /** How many the file lists. */
  entries: number;
}

/** Some writers leave out one per cent sign. */
export const BANNER = /^\s*%%?MatrixMarket\b(.*)/i;
/** `double` and SciPy's `unsigned-integer` are not in the standard. */
const FIELDS = ['real', 'integer', 'pattern', 'double', 'unsigned-integer'];
const MIRRORS = new Map([
  ['general', 0],
  ['symmetric', 1],
  ['skew-symmetric', -1],
  ['hermitian', 1],
]);
/** The most rows or columns. They take memory however short the file is: 270 MB at this limit. */
const LONGEST_SIDE = 2 ** 26;

function readBanner(file: string, text: string): Pick<Header, 'isArray' | 'isPattern' | 'mirror'> {
  const rest = BANNER.exec(text)?.[1];
  if (rest === undefined) {
    throw invalidFile(
      file,
      'is not a Matrix Market file, which starts with a line such as "%%MatrixMarket matrix coordinate real general".',
    );
  }
  const [object, format, field, symmetry = 'general'] = rest.trim().toLowerCase().split(/\s+/);
  if (field === 'complex') throw invalidFile(file, 'holds complex numbers. Save real ones.');
  const isArray = format === 'array';
  for (const [word, choices] of [
    [object, ['matrix']],
    [format, ['coordinate', 'array']],
    [field, FIELDS.filter((name) => !isArray || name !== 'pattern')],
    [symmetry, [...MIRRORS.keys()]],
  ] as [string, string[]][]) {
    if (choices.includes(word)) continue;
    const problem = `has ${word ? describeValue(word) : 'nothing'} in its first line, in place of: ${choices.join(', ')}.`;
    throw invalidFile(file, problem);
  }
  return { isArray, isPattern: field === 'pattern', mirror: MIRRORS.get(symmetry) as number };
}

export function readHeader(lines: Lines, text: string): Header {
  const kind = readBanner(lines.file, text);
  const { isArray, mirror } = kind;
  const words = lines.next();
  if (!words)
    throw invalidFile(lines.file, 'is truncated: it ends before its size. Copy it again.');
  const sizes = words.map(Number);
  const isCount = (size: number): boolean => Number.isInteger(size) && size >= 0;
  if (sizes.length !== (isArray ? 2 : 3) || !sizes.every(isCount)) {
    const wanted = isArray ? 'rows and columns' : 'rows, columns and entries';
    throw lines.error(`${describeValue(words.join(' '))} must be the numbers of ${wanted}.`);
  }
  const [rows, columns, listed] = sizes;
  if (rows === 0 || columns === 0) {
    throw lines.error(`the matrix is ${rows} × ${columns}. It needs a row and a column.`);
  }
  if (mirror !== 0 && rows !== columns) {
    throw lines.error(`the matrix is ${rows} × ${columns}, so its symmetry must be "general".`);
  }
  if (Math.max(rows, columns) > LONGEST_SIDE) {
    throw new FusefitError(
      'TOO_LARGE',
      `${lines.file} is ${rows} × ${columns}, and the limit for each is ${LONGEST_SIDE}. Leave out some rows or columns.`,
    );
  }
  const entries = listed ?? (mirror === 0 ? rows * columns : (rows * (rows + mirror)) / 2);
  return { ...kind, rows, columns, entries };
}
