// Rows between a header and its data: units, descriptions, or the lower levels of the names.
import { type Cell, isBlank, textOf } from '../../core/cells/cell.js';
import { isUsualMark, readWord } from '../../core/cells/numbers.js';
import { filled, type Row } from './grid.js';
import { isLabel, isUnits, isValue, UNIT } from './margins.js';

const MOST_SUBHEADERS = 3;
/** What people write in place of a measurement. A row of these is bad data. */
const NON_MEASUREMENT =
  /^([<>]|[-+]?inf(inity)?$|#|n\.? ?[adr]\.?$|(none|nil|missing|unknown|error|err|fail(ed)?|lost|bdl|lod|loq|tbd|x+)$)/i;
/** The width and type that USGS gives each column. */
const FIELD_TYPE = /^\d+[sdn]$/;

/** Whether a text is one of a column's several labels. A constant may have been filled into every row. */
function isOneOf(text: string, cells: Cell[]): boolean {
  const labels = new Set(cells.map(textOf));
  return labels.has(text) && labels.size > 1;
}

/** Whether a column is of values, and not of codes such as 1, 2 and X. It may start with more subheaders. */
function isOfValues(cells: Cell[]): boolean {
  const first = cells.findIndex(isValue);
  const isCode = (cell: Cell): boolean => isLabel(cell) && !NON_MEASUREMENT.test(textOf(cell));
  return first >= 0 && first < cells.length - 1 && !cells.slice(first).some(isCode);
}

/** Whether a row is unlike `data` in every column of values. */
function isSubheader(row: Row, data: Row[]): boolean {
  if (isUnits(row, data) || row.cells.every((cell) => FIELD_TYPE.test(textOf(cell)))) return true;
  const beneath = (column: number): Cell[] =>
    data.map(({ cells }) => cells[column] ?? '').filter((cell) => !isUsualMark(cell));
  // 1 is the unit of a ratio.
  if (row.cells.some((cell) => isValue(cell) && !/^[([]?1[)\]]?$/.test(textOf(cell)))) return false;
  let [names, ones] = [0, 0];
  for (const [column, cell] of row.cells.entries()) {
    const text = textOf(cell);
    if (isUsualMark(cell) || text === '-') continue;
    const cells = beneath(column);
    if (Number.isFinite(readWord(cell))) return false;
    if (isValue(cell)) ones++;
    else if (isOneOf(text, cells)) return false;
    else if (!isOfValues(cells)) continue;
    else if (NON_MEASUREMENT.test(text)) return false;
    else if (UNIT.test(text)) names++;
    // A short label such as X or A5 may be a code, so it counts half.
    else if (isLabel(text) && !/^[-+.]?\d/.test(text)) names += text.length > 2 ? 1 : 0.5;
  }
  return names >= ones + 1;
}

/** The row in which pandas names the index, beneath several levels of columns. */
const namesIndex = (row: Row): boolean => filled(row).length === 1 && isLabel(row.cells[0]);

/** The first rows of `body` that are no data. */
export function findSubheaders(body: Row[]): Row[] {
  let count = 0;
  while (count < Math.min(MOST_SUBHEADERS, body.length - 2)) {
    const row = body[count];
    if (!isSubheader(row, body.slice(count + 1)) && !(count > 0 && namesIndex(row))) break;
    count++;
  }
  return body.slice(0, count);
}

function haveRepeats(names: string[]): boolean {
  const given = names.filter(Boolean);
  return new Set(given).size < given.length;
}

/** A name such as `x_mean` for each column. A merged cell stands over the blank ones to its right. */
function joinLevels(upper: string[], lower: string[]): string[] {
  let group = '';
  return upper.map((name, column) => {
    group = name || group;
    return lower[column] ? [group, lower[column]].filter(Boolean).join('_') : name;
  });
}

/**
 * The column names, joined to the level `above` or to the subheaders if they are not distinct by
 * themselves.
 */
export function completeNames(names: string[], subheaders: Row[], above?: Row): string[] {
  const textsOf = ({ cells }: Row): string[] => names.map((_, column) => textOf(cells[column]));
  const last = subheaders.at(-1);
  const index = last && subheaders.length > 1 && namesIndex(last) ? last : undefined;
  const first = names.findIndex(Boolean);
  let joined = names;
  if (above && haveRepeats(names)) joined = joinLevels(textsOf(above), names);
  for (const lower of subheaders.filter((row) => row !== index).map(textsOf)) {
    const hasGaps = joined.some(
      (name, column) => column > first && !name && !isBlank(lower[column]),
    );
    if (hasGaps || haveRepeats(joined)) joined = joinLevels(joined, lower);
  }
  if (index) joined = joined.with(0, textOf(index.cells[0]));
  return haveRepeats(joined) ? names : joined;
}
