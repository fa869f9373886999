// D as the user wrote it: dense or sparse rows, one flat array, or a tensor.
import { copyRow, isList, readMatrix } from '../core/matrix.js';
import { checkOptionNames, invalidOption } from '../core/options.js';
import { copyVector } from '../core/vector.js';
import { checkIndex } from './graph.js';
import { allocateSparse } from './sparse.js';
import type { ExplicitMatrix, Extent, SparseRow } from './types.js';

type Entry = [column: number, value: number];

function readRow(name: string, row: unknown, extent: Extent): Entry[] {
  const entries = new Map<number, number>();
  if (isList(row)) {
    copyVector(name, row, { length: extent }).forEach((value, column) => {
      if (value !== 0) entries.set(column, value);
    });
    return [...entries];
  }
  if (typeof row !== 'object' || row === null) {
    throw invalidOption(name, 'an array of numbers or { indices, values }', row);
  }
  checkOptionNames(name, row, ['indices', 'values']);
  const { indices, values } = row as SparseRow;
  if (!isList(indices)) throw invalidOption(`${name}.indices`, 'an array of columns', indices);
  const length = { count: indices.length, of: 'its indices' };
  copyVector(`${name}.values`, values, { length }).forEach((value, at) => {
    const column = checkIndex(`${name}.indices[${at}]`, indices[at], extent);
    entries.set(column, (entries.get(column) ?? 0) + value);
  });
  return [...entries].filter(([, value]) => value !== 0).sort(([a], [b]) => a - b);
}

async function listRows(given: unknown): Promise<readonly unknown[]> {
  if (Array.isArray(given)) return given;
  const view = await readMatrix('structure.rows', given);
  const { source } = view;
  return Array.from({ length: view.rows }, (_, index) => {
    if ('indptr' in source) {
      const span = [source.indptr[index], source.indptr[index + 1]];
      return { indices: source.indices.slice(...span), values: source.values.slice(...span) };
    }
    const row = new Float64Array(view.columns);
    copyRow(view, index, row);
    return row;
  });
}

export async function readExplicitMatrix(given: unknown, extent: Extent): Promise<ExplicitMatrix> {
  const rows = Array.from(await listRows(given), (row, index) =>
    readRow(`structure.rows[${index}]`, row, extent),
  );
  const entries = rows.reduce((sum, row) => sum + row.length, 0);
  const matrix = allocateSparse(rows.length, extent.count, entries);
  let at = 0;
  rows.forEach((row, index) => {
    for (const [column, value] of row) {
      matrix.indices[at] = column;
      matrix.values[at++] = value;
    }
    matrix.starts[index + 1] = at;
  });
  return { kind: 'matrix', size: extent.count, rowCount: rows.length, matrix };
}
