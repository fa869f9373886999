// A table as the commands see it: where it comes from, and how its columns are picked.
import { missingCells } from '../core/cells/missing.js';
import { isUsualMark } from '../core/cells/numbers.js';
import { FusefitError } from '../core/errors.js';
import { groupBy } from '../core/group-by.js';
import { readTable } from '../io/table/read.js';
import { MISSING_VALUE, type Table } from '../io/table/table.js';
import { describeLevels } from '../regression/tables/levels.js';
import { STANDARD_INPUT, type TableFlags } from './options.js';
import { usageError, warn } from './output.js';

/** Picking columns needs only their names. */
type Named = Pick<Table, 'index'>;

/** A path, or the stream that - stands for. */
export function inputAt(path: string): string | NodeJS.ReadStream {
  if (path !== STANDARD_INPUT) return path;
  if (!process.stdin.isTTY) return process.stdin;
  throw usageError('There is no table to read. Name a file, or pipe one in.');
}

export async function openTable(path: string, flags: TableFlags): Promise<Table> {
  const { header, skip, delimiter, decimal, dateOrder, na: missing, encoding, sheet } = flags;
  const options = { header, skip, delimiter, decimal, dateOrder, missing, encoding, sheet };
  const table = await readTable(inputAt(path), options);
  warn(table.warnings);
  return table;
}

/** A column by name or, where no name could be taken for one, by its number from 1. */
function findColumn({ index }: Named, text: string): number {
  const columns = index.names;
  const isNumber = /^[1-9]\d*$/.test(text) && Number(text) <= columns.length;
  const isPlace = isNumber && columns.every((name) => Number.isNaN(Number(name)));
  return isPlace ? Number(text) - 1 : index.find(text);
}

export function pickColumn<Text extends string | undefined>(
  table: Named,
  text: Text,
): Text | string {
  return text === undefined ? text : table.index.names[findColumn(table, text)];
}

function expand(table: Named, text: string): readonly string[] {
  if (table.index.has(text)) return [pickColumn(table, text)];
  if (text.includes(',')) return text.split(',').flatMap((part) => expand(table, part.trim()));
  const ends = text.split(':');
  if (ends.length === 2) {
    const [first, last] = ends.map((end) => findColumn(table, end)).sort((a, b) => a - b);
    return table.index.names.slice(first, last + 1);
  }
  if (!text.includes('*')) return [pickColumn(table, text)];
  const literals = text.split('*').map((part) => part.replace(/\W/g, '\\$&'));
  const pattern = new RegExp(`^${literals.join('.*')}$`, 'is');
  const matches = table.index.names.filter((name) => pattern.test(name));
  return matches.length > 0 ? matches : [pickColumn(table, text)];
}

/** The columns meant by names, lists (a,b), ranges (a:z) and patterns (nm*), each once. */
export function pickColumns(table: Named, texts: string[]): string[] {
  return [...new Set(texts.flatMap((text) => expand(table, text)))];
}

/** The labels of a column in which every row must have one. 1.0 is the same label as 1. */
export function requireLabels(table: Table, name: string): string[] {
  const labels = table.labels(name);
  const isMissing = missingCells(table.missing ?? []);
  const distinct = [...new Set(labels)];
  const gap = distinct.find((label) => isMissing(label));
  if (gap !== undefined) throw table.cellError(labels.indexOf(gap), name, MISSING_VALUE);
  const levelOf = new Map(distinct.map((label) => [label, label.replace(/^(\d+)[.,]0+$/, '$1')]));
  const levels = groupBy(distinct, (label) => levelOf.get(label)!);
  warn(describeLevels(name, [...levels.values()]), table.file);
  const mark = table.missing ? undefined : [...levels.keys()].find(isUsualMark);
  if (mark) {
    warn(
      [`In column "${name}", "${mark}" was taken for a label, and not for a missing value.`],
      table.file,
    );
  }
  return labels.map((label) => levelOf.get(label)!);
}

/**
 * Rewrites an error about an element, such as `weights[7]`, to give its place in the file.
 * `sources` names the column behind each argument, and `rows` the table's row behind each element
 * if some were left out.
 */
export function locateError(
  error: unknown,
  table: Table,
  sources: Record<string, string | undefined>,
  rows?: number[],
): unknown {
  if (!(error instanceof FusefitError)) return error;
  const [, argument, element] = /^(\w+)\[(\d+)\]/.exec(error.message) ?? [];
  const column = sources[argument];
  if (column === undefined) return error;
  const problem = error.message.replace(`${argument}[${element}]`, 'the value');
  return table.cellError(rows?.[Number(element)] ?? Number(element), column, problem);
}
