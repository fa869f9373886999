import Papa from 'papaparse';
import { looksNumeric } from '../../core/cells/amounts.js';
import { isBlank } from '../../core/cells/cell.js';
import { looksLikeDate } from '../../core/cells/dates.js';
import { readNumber } from '../../core/cells/numbers.js';
import { formatCount } from '../../core/display.js';
import { FusefitError } from '../../core/errors.js';
import { invalidFile } from '../files.js';
import { type Grid, mostCommon, type Row } from './grid.js';
import { isValue } from './margins.js';
import { LONGEST_PREAMBLE, sampleTable } from './preamble.js';

/** In order of preference: a comma may be a decimal mark, and the others may not. */
const DELIMITERS = ['\t', ';', '|', ','];
const SPACES = ' ';
/** The delimiter of a file with one column: a character that no text holds. */
const NO_DELIMITER = '\0';
/** Excel's way of naming the delimiter. */
const DECLARATION = /^"?sep=(.)"?[ \t,;]*(?=\n)/i;
/** Papa holds the lines of one chunk at a time. */
const CHUNK_CHARACTERS = 4_000_000;

/** Node's heap can hold the text of a column or two with this many lines. */
const MAXIMUM_LINES = 20_000_000;
const [LINE_FEED, CARRIAGE_RETURN] = [0x0a, 0x0d];

/** Papa sees a quote only where it touches the delimiter. */
function removePadding(text: string, delimiter: string): string {
  if (delimiter === SPACES) return text.replace(/^[ \t]+|[ \t]+$/gm, '').replace(/[ \t]+/g, SPACES);
  if (!text.includes('"') || !/ "|" /.test(text)) return text;
  const edge = `[\\u{${delimiter.codePointAt(0)?.toString(16)}}\\n]`;
  return text.replace(
    new RegExp(`(^|${edge}) *("[^"]*(?:""[^"]*)*") *(?=${edge}|$)`, 'gu'),
    '$1$2',
  );
}

function countLines(text: string): number {
  let count = 1;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** Refuses a file of too many lines before any is read. */
export function checkLength(file: string, bytes: Buffer): void {
  if (bytes.length <= MAXIMUM_LINES) return;
  const end = bytes.includes('\n') ? LINE_FEED : CARRIAGE_RETURN;
  let count = 0;
  for (let at = 0, { length } = bytes; at < length; at++) if (bytes[at] === end) count++;
  // A header, and whatever stands above it, does not count.
  if (count <= MAXIMUM_LINES + LONGEST_PREAMBLE) return;
  throw new FusefitError(
    'TOO_LARGE',
    `${file} has ${formatCount(count, 'line')}, over the limit of ${MAXIMUM_LINES / 1e6} million rows of text. Split it, or save its numbers as .npy.`,
  );
}

/** Text without quotes needs no parser, and is cut up in a third of the time. */
function walkUnquoted(text: string, delimiter: string, visit: Parameters<Grid['walk']>[0]): void {
  const find = (mark: string, from: number): number => {
    const at = text.indexOf(mark, from);
    return at < 0 ? text.length : at;
  };
  for (let start = 0, line = 1, cut = find(delimiter, 0); start < text.length; line++) {
    const end = find('\n', start);
    const cells: string[] = [];
    for (; cut < end; cut = find(delimiter, start)) {
      cells.push(text.slice(start, cut));
      start = cut + delimiter.length;
    }
    cells.push(text.slice(start, end));
    if (visit(cells, line)) return;
    start = end + 1;
  }
}

function gridOf(source: string, delimiter: string, onBadQuotes?: (line: number) => never): Grid {
  const text = removePadding(source, delimiter);
  const hasQuotes = text.includes('"');
  return {
    maximumRows: countLines(text),
    usualMark: delimiter === ';' ? ',' : '.',
    walk(visit) {
      if (!hasQuotes) return walkUnquoted(text, delimiter, visit);
      let line = 0;
      Papa.parse<string[]>(text, {
        delimiter,
        newline: '\n',
        step({ data, errors }, parser) {
          line++;
          if (errors.length > 0) onBadQuotes?.(line);
          if (visit(data, line)) parser.abort();
        },
        ...{ chunkSize: CHUNK_CHARACTERS },
      });
    },
  };
}

interface Trial {
  delimiter: string;
  rows: Row[];
  width: number;
  /** The share of rows that have that width. */
  regularity: number;
  /** The share of filled cells that are numbers or dates. */
  numeric: number;
}

function tryDelimiter(start: string, delimiter: string, skip?: number): Trial {
  const { rows } = sampleTable(gridOf(start, delimiter), skip);
  // A preamble may be longer than the table beneath it.
  const data = rows.filter(({ cells }) => cells.some(isValue));
  const width = mostCommon((data.length > 1 ? data : rows).map(({ cells }) => cells.length));
  const regular = rows.filter(({ cells }) => cells.length === width);
  const filled = regular.flatMap(({ cells }) => cells).filter((cell) => !isBlank(cell));
  const numeric = filled.filter(isValue).length / filled.length;
  return { delimiter, rows, width, regularity: regular.length / rows.length, numeric };
}

/**
 * Whether there is a single name above lines such as 0,25, which a comma delimiter would cut in
 * two.
 */
function isOneColumnWithCommas({ rows }: Trial): boolean {
  const first = rows.findIndex(({ cells }) => cells.every(looksNumeric));
  const values = rows.slice(first).filter(({ cells }) => cells.length > 1);
  return (
    first > 0 &&
    rows[first - 1].cells.length === 1 &&
    values.every(({ cells }) => readNumber(cells.join(','), ',') !== undefined)
  );
}

/** Lines such as 5 Jan 2020 or 12 %, which spaces would cut up. */
function isOneSpacedColumn({ rows }: Trial): boolean {
  const lines = rows.map(({ cells }) => cells.join(SPACES));
  const isWhole = (line: string): boolean =>
    looksLikeDate(line) || (/[^\d\s.,+-]/.test(line) && looksNumeric(line));
  return 2 * lines.filter(isWhole).length >= lines.length;
}

function detectDelimiter(text: string, skip?: number): string {
  const end = text.indexOf('\n', CHUNK_CHARACTERS);
  const start = end < 0 ? text : text.slice(0, end);
  // A title or a bad row costs a little regularity; a wrong delimiter costs many numbers too.
  const score = ({ regularity, numeric }: Trial): number => 2 * regularity + numeric;
  const [best, next] = DELIMITERS.filter((delimiter) => start.includes(delimiter))
    .map((delimiter) => tryDelimiter(start, delimiter, skip))
    .filter(({ width }) => width > 1)
    .sort((a, b) => score(b) - score(a));
  if (best && best.delimiter !== ',') return best.delimiter;
  // Among columns of text, the digits after decimal commas are most of the numbers. The header has no such comma.
  if (next?.regularity === 1 && !next.rows[0].cells.join('').includes(',')) return next.delimiter;
  if (best && isOneColumnWithCommas(best)) return NO_DELIMITER;
  const spaced = tryDelimiter(start, SPACES, skip);
  const isBetter = !best || (score(spaced) > score(best) && spaced.numeric >= best.numeric);
  const isSpaced = spaced.width > 1 && spaced.numeric > 0 && isBetter && !isOneSpacedColumn(spaced);
  return isSpaced ? SPACES : (best?.delimiter ?? NO_DELIMITER);
}

/** The grid of a CSV, TSV or like text. Its delimiter is found from its first rows if not given. */
export function delimitedGrid(
  name: string,
  source: string,
  skip?: number,
  delimiter?: string,
): Grid {
  const declared = DECLARATION.exec(source);
  const text = declared ? source.slice(declared[0].length) : source;
  return gridOf(text, delimiter ?? declared?.[1] ?? detectDelimiter(text, skip), (line) => {
    throw invalidFile(
      name,
      `has a stray or unclosed quote in row ${line}. Close it, and double any quote inside a cell.`,
    );
  });
}
