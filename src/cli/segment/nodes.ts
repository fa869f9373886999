// The rows of a table as the nodes of a map or network, joined by the edges of a second file.
import { formatCount } from '../../core/display.js';
import { foldName, listNames } from '../../core/names.js';
import type { SignalOptions } from '../../denoise/signal/types.js';
import type { Table } from '../../io/table/table.js';
import { pickColumn, pickColumns } from '../columns.js';
import { type EdgeList, readEdgeList } from '../lists.js';
import { usageError, warn } from '../output.js';
import type { SegmentFlags } from './flags.js';
import { INDEX, isIndex } from './roles.js';

export interface Nodes {
  /** The column that names the nodes. Without one, they are known by their row numbers. */
  column?: string;
  /** The names of the table's rows, followed by those of nodes that appear only in edges. */
  names: string[];
  options: Pick<SignalOptions, 'structure' | 'fusionWeights'>;
}

interface Naming {
  column?: string;
  names: string[];
  /** The last row of each key. */
  rows: Map<string, number>;
}

/** Spreadsheets drop a code's leading zeros, and pandas adds a decimal. */
const looseKey = (text: string): string => foldName(text).replace(/^0*(\d+)([.,]0+)?$/, '$1');
const isRowNumber = (text: string): boolean => /^\d+$/.test(looseKey(text));

function naming(names: string[], column?: string): Naming {
  const rows = new Map(names.map((name, row) => [looseKey(name), row]));
  names.forEach((name, row) => rows.set(name, row));
  return { column, names, rows };
}

const rowIn = ({ rows }: Naming, text: string): number | undefined =>
  rows.get(text) ?? rows.get(looseKey(text));

const firstRepeat = ({ names, rows }: Naming): number =>
  names.findIndex((name, row) => rows.get(name) !== row);

/**
 * The candidates for naming nodes: the column of `--id`, or else each that has no other role and a
 * distinct name for every row.
 */
function namingsOf(table: Table, flags: SegmentFlags): Naming[] {
  const read = (column: string): Naming =>
    naming(isIndex(table, column) ? (table.rowNames as string[]) : table.labels(column), column);
  if (flags.id === undefined) {
    const taken = pickColumns(
      table,
      [flags.column, flags.exposure, flags.weights, flags.coordinates].flatMap(
        (texts) => texts ?? [],
      ),
    );
    const isWhole = (name: string): boolean =>
      table.kind(name) !== 'number' || table.read(name).values.every(Number.isInteger);
    const free = table.columns.filter((name) => !taken.includes(name) && isWhole(name));
    const index = isIndex(table, INDEX) ? [INDEX] : [];
    return [...free, ...index].map(read).filter((one) => firstRepeat(one) < 0);
  }
  const named = read(isIndex(table, flags.id) ? INDEX : pickColumn(table, flags.id));
  const row = firstRepeat(named);
  if (row < 0) return [named];
  throw usageError(
    `${table.file}, column "${named.column}": "${named.names[row]}" names several rows. Give each node one row.`,
  );
}

/** Rows count from 0, as for `fit`, unless the ends show that they count from 1. */
function byRowNumber(path: string, texts: string[], count: number): Naming | undefined {
  if (!texts.every(isRowNumber)) return undefined;
  const numbers = new Set(texts.map((text) => Number(looseKey(text))));
  const first = Number(!numbers.has(0) && numbers.has(count));
  if ([...numbers].some((number) => number >= first + count)) return undefined;
  if (first === 0 && !numbers.has(0)) {
    warn([`${path} has no node 0. If it counts from 1, subtract 1, or name the nodes with --id.`]);
  }
  return naming(Array.from({ length: count }, (_, row) => String(first + row)));
}

function chooseNaming(
  path: string,
  table: Table,
  namings: Naming[],
  { ends }: EdgeList,
  isNamed: boolean,
): Naming {
  const texts = [...new Set(ends.flat())];
  const shares = namings.map(
    (one) => texts.filter((text) => rowIn(one, text) !== undefined).length / texts.length,
  );
  const share = Math.max(0, ...shares);
  const [best, ...rivals] = namings.filter((_, at) => shares[at] === share);
  const numbered = share < 1 && !isNamed ? byRowNumber(path, texts, table.rows) : undefined;
  if (numbered) return numbered;
  if (share <= (isNamed ? 0 : 0.5)) {
    throw usageError(
      `${path} joins nodes such as ${listNames(texts.slice(0, 3))}, which ${isNamed ? `column "${best.column}"` : 'no column'} of ${table.file} ${isNamed ? 'does not name' : 'names'}. Name a column that has each of them once with --id, or use the numbers of rows, from 0 to ${table.rows - 1}.`,
    );
  }
  const differs = (one: Naming): boolean =>
    texts.some((text) => rowIn(one, text) !== rowIn(best, text));
  const rival = rivals.find(differs);
  if (rival) {
    throw usageError(
      `The nodes of ${path} may be those of "${best.column}" or of "${rival.column}". Choose with --id.`,
    );
  }
  return best;
}

export async function readNodes(path: string, table: Table, flags: SegmentFlags): Promise<Nodes> {
  const namings = namingsOf(table, flags);
  const isNode = (text: string): boolean =>
    isRowNumber(text) || namings.some((one) => rowIn(one, text) !== undefined);
  const list = await readEdgeList(path, isNode, 'nodes');
  const chosen = chooseNaming(path, table, namings, list, flags.id !== undefined);
  const { column, names, rows } = chosen;
  const nodeAt = (side: number, edge: number): number => {
    const text = list.ends[side][edge];
    if (text === '')
      throw list.table.cellError(edge, list.columns[side], 'the edge has no node here.');
    if (rowIn(chosen, text) === undefined) rows.set(looseKey(text), names.push(text) - 1);
    return rowIn(chosen, text) as number;
  };
  const edges = list.ends[0].map((_, edge) => [nodeAt(0, edge), nodeAt(1, edge)]);
  const negative = list.weights?.findIndex((weight) => weight < 0) ?? -1;
  if (negative >= 0) {
    throw list.table.cellError(negative, list.columns[0], 'the edge has a weight below 0.');
  }
  const absent = names.slice(table.rows);
  if (absent.length > 0) {
    warn([
      `${table.file} has no row for ${formatCount(absent.length, 'node')} of ${path}, taken as unobserved: ${listNames(absent)}.`,
    ]);
  }
  return {
    column,
    names,
    options: { structure: { kind: 'graph', edges }, fusionWeights: list.weights },
  };
}
