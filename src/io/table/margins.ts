// What stands above and below the table in an instrument's export or a report.
import { looksNumeric } from '../../core/cells/amounts.js';
import { type Cell, isBlank, textOf } from '../../core/cells/cell.js';
import { looksLikeDate } from '../../core/cells/dates.js';
import type { MissingMarks } from '../../core/cells/missing.js';
import { readPlain, readWord, UNREADABLE } from '../../core/cells/numbers.js';
import { filled, type Row } from './grid.js';

/** A run of so many rows of numbers is data, and no part of a preamble. */
export const SURE_RUN = 3;
const SUMMARY_LABEL =
  /^((grand )?totals?|sum|mean|average|median|min(imum)?|max(imum)?|count|sd|std\.? ?(dev\.?)?):?$/i;
/**
 * The other summary labels are also first names and abbreviations, so they count only beside
 * numbers or one of these.
 */
const SURE_SUMMARY_LABEL = /^((grand )?totals?|sum|mean|average):?$/i;
/** A comment, a section's mark, or a label with a colon. */
const REMARK = /^([#*[©]|```|>>|<<|--|==|\/\/|end\b|[^:]*\p{L}:(\s|$))/iu;
const SIMPLE_UNIT =
  '[pnuµμmckMG]?(s|m|g|l|L|V|A|W|Hz|Pa|N|J|K|M|mol|bar|eV)|sec|min|h|°[CF]?|deg ?[CF]?|%|ppm|rpm|dB|counts|a\\.u\\.|m?AU|[-$€£¥]';
export const UNIT = new RegExp(
  `^(\\(\\D.*\\)|\\[.*\\]|(${SIMPLE_UNIT})(/(${SIMPLE_UNIT}))?(-1|[23²³])?)$`,
);

export function isValue(cell: Cell): boolean {
  return looksNumeric(cell) || looksLikeDate(cell);
}

/**
 * A row with NA in place of the user's own marks of a missing value, so that layout is inferred as
 * for NA.
 */
export function withUsualMarks(cells: Cell[], marks?: MissingMarks): Cell[] {
  if (!marks) return cells;
  const isMarked = (cell: Cell): boolean =>
    marks.includes(textOf(cell)) && !isBlank(cell) && !looksNumeric(cell);
  return cells.some(isMarked) ? cells.map((cell) => (isMarked(cell) ? 'NA' : cell)) : cells;
}

/** Text with a letter in it, that is neither a value nor a missing one. */
export function isLabel(cell: Cell | undefined): boolean {
  const text = textOf(cell);
  return /\p{L}/u.test(text) && readWord(text) === UNREADABLE && !isValue(text);
}

/** Whether a row gives the units of the columns of `data`, as in `s, mV` or `[s], [mV]`. */
export function isUnits(row: Row, data: Row[]): boolean {
  return (
    data.length > 1 &&
    filled(row).length > 1 &&
    filled(row).every((cell) => UNIT.test(textOf(cell))) &&
    row.cells.some((cell, column) => !isBlank(cell) && isValue(data[0].cells[column] ?? ''))
  );
}

/** Whether a row has a label of its own above each value of the next. */
export function isHeaderOf(row: Row, data: Row): boolean {
  const names = data.cells.flatMap((cell, column) => (isValue(cell) ? [row.cells[column]] : []));
  return names.length > 0 && names.every(isLabel) && new Set(names).size === names.length;
}

/** The index of the first row of a table whose rows start with a value, or else 0. */
function startOfValues(rows: Row[]): number {
  const starts = rows.map((row) => isValue(filled(row)[0]));
  const isRun = (at: number): boolean =>
    at + 1 < rows.length &&
    rows
      .slice(at, at + SURE_RUN)
      .every(({ cells }, step) => starts[at + step] && cells.length === rows[at].cells.length);
  const data = rows.findIndex((_, at) => isRun(at));
  if (data < 2) return 0;
  const hasUnits = isUnits(rows[data - 1], rows.slice(data));
  let header = data - (hasUnits && isHeaderOf(rows[data - 2], rows[data]) ? 2 : 1);
  const width = rows[data].cells.length;
  if (isHeaderOf(rows[header], rows[data])) {
    // Of several rows of names the first is the header, though two columns may be settings.
    const isSubheader = (at: number): boolean =>
      at > 0 &&
      rows[at - 1].line + 1 === rows[at].line &&
      rows[at - 1].cells.length === width &&
      !textOf(rows[at - 1].cells[0]).startsWith('#') &&
      isHeaderOf(rows[at - 1], rows[data]);
    while (width > 2 && isSubheader(header)) header--;
    const isSecond = header === 1 && rows[1].line === rows[0].line + 1;
    const isLike = ({ cells }: Row, at: number): boolean =>
      cells.length === width && (starts[at] || cells.at(-1) === rows[header].cells.at(-1));
    const hasRowsAbove = width > 1 && rows.slice(0, header).some(isLike);
    return hasRowsAbove || (isSecond && isHeaderOf(rows[0], rows[data])) ? 0 : header;
  }
  const isMarker = data > 2 && rows[data - 1].cells.length === 1 && width > 1;
  return isMarker && isLabel(rows[data - 1].cells[0]) ? data : 0;
}

/** The index of a header beneath comments, or beneath a block of settings and a blank line, or 0. */
function startOfBlock(rows: Row[]): number {
  const first = rows.findIndex(({ cells }) => !textOf(cells[0]).startsWith('#'));
  if (first > 0 && first + 1 < rows.length && isHeaderOf(rows[first], rows[first + 1]))
    return first;
  const apart = rows.findIndex((row, at) => at > 0 && row.line > rows[at - 1].line + 1);
  if (apart < 0 || apart + 1 >= rows.length || !isHeaderOf(rows[apart], rows[apart + 1])) return 0;
  const areSettings = rows.slice(0, apart).every((row) => filled(row).length <= 2);
  const isRepeated = textOf(rows[0].cells[0]) === textOf(rows[apart].cells[0]);
  return areSettings && !isRepeated && isLabel(filled(rows[apart - 1])[0]) ? apart : 0;
}

/** How many of the first rows are a preamble, as far as the data beneath them show. */
export function preambleLength(rows: Row[]): number {
  return startOfValues(rows) || startOfBlock(rows);
}

/** Follows the rows of a table, to find where they give way to notes or totals for good. */
export class FooterFinder {
  /** The first row since which there has been no data, and the number of rows above it. */
  start?: { line: number; rows: number };
  private first?: Cell[];
  private lastLine = 0;
  private hasGaps = false;
  private readonly labels = new Set<string>();
  /**
   * Set once a row has been labelled Average. A second such row shows that it is a grade, like Good
   * and Poor.
   */
  private hasGrades = false;
  /** Whether the rows of data start with a value. */
  private isKeyed = false;

  constructor(private readonly hasPreamble: boolean) {}

  /** `fits` says whether the row has as many cells as the header. */
  visit(cells: Cell[], line: number, rows: number, fits: boolean): void {
    const standsApart = line > this.lastLine + 1 && !this.hasGaps;
    const isGraded = !this.isKeyed && /^average$/i.test(textOf(cells[0]));
    if (!this.first) {
      this.first = cells;
      this.isKeyed = isValue(cells.find((cell) => !isBlank(cell)) ?? '');
    } else if (isGraded && this.hasGrades && fits) {
      this.start = undefined;
    } else if (this.start) {
      if (fits && this.isData(cells)) this.start = undefined;
    } else if (rows > 1 && this.opensFooter(cells, fits, standsApart)) {
      this.start = { line, rows };
      this.labels.clear();
      this.isData(cells);
    }
    this.hasGrades ||= isGraded;
    this.hasGaps ||= rows > 0 && line > this.lastLine + 1;
    this.lastLine = line;
  }

  private isData(cells: Cell[]): boolean {
    const [lead, ...rest] = cells.filter((cell) => !isBlank(cell));
    const label = textOf(lead);
    // A label that comes again names a group, as a chromosome's does.
    const isGroup = this.labels.has(label) && rest.some(isValue);
    this.labels.add(label);
    if (this.isKeyed) return isValue(lead) || isGroup;
    return !SUMMARY_LABEL.test(label) && !REMARK.test(label) && rest.length > 0;
  }

  private opensFooter(cells: Cell[], fits: boolean, standsApart: boolean): boolean {
    // A fast path for an ordinary row of data.
    if (readPlain(cells[0], '.') !== undefined) return false;
    const label = textOf(cells.find((cell) => !isBlank(cell)));
    if (label.length < 3 || /^[-+]?[.,]?\d/.test(label)) return false;
    const isWide = (this.first as Cell[]).length > 1;
    const count = cells.reduce<number>((sum, cell) => sum + Number(!isBlank(cell)), 0);
    if (isWide && (this.isKeyed ? SUMMARY_LABEL : SURE_SUMMARY_LABEL).test(label)) return true;
    if (!this.isKeyed) {
      const isNote = standsApart || REMARK.test(label) || (!fits && label.includes(' '));
      return isWide && (count === 1 || !fits) && isNote;
    }
    if (readWord(label) !== UNREADABLE || isValue(label)) return false;
    return (
      REMARK.test(label) || standsApart || !fits || (isWide && (this.hasPreamble || count === 1))
    );
  }
}
