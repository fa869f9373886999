// Reads small files that may be all text, where only the contents can tell a header from a first
// row.
import { listNames } from '../core/names.js';
import { readTable } from '../io/table/read.js';
import type { Table } from '../io/table/table.js';
import { openTable } from './columns.js';
import { usageError } from './output.js';

/** The first row is data if `isData` finds it so, and else a header. */
export async function openList(
  path: string,
  isData: (firstRow: string[], rows: number) => boolean,
): Promise<Table> {
  const guessed = await readTable(path).catch(() => undefined);
  // A lone row of words is refused as a header without data.
  const isHeadless =
    !guessed ||
    (guessed.hasHeader && !guessed.rowNames && isData([...guessed.columns], guessed.rows + 1));
  return openTable(path, { header: isHeadless ? false : undefined });
}

export interface EdgeList {
  table: Table;
  /** The two columns of the ends, and their cells. */
  columns: string[];
  ends: string[][];
  weights?: Float64Array;
}

/** `nodes` is what a message calls the things that an edge joins. */
export async function readEdgeList(
  path: string,
  isNode: (text: string) => boolean,
  nodes: string,
): Promise<EdgeList> {
  const table = await openList(path, (row) => row.slice(0, 2).some(isNode));
  const named = table.columns.find((name) => /^weights?$/i.test(name));
  const columns = table.columns.filter((name) => name !== named);
  if (columns.length < 2 || (columns.length > 3 && !named)) {
    throw usageError(
      `${path} has the columns ${listNames(table.columns)}. Give each edge two ${nodes}, and optionally a weight.`,
    );
  }
  const weights = named ?? columns.at(2);
  return {
    table,
    columns,
    ends: columns.slice(0, 2).map((column) => table.labels(column)),
    weights: weights ? table.column(weights) : undefined,
  };
}
