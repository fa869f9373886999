// D as the user wrote it: dense or sparse rows, one flat array, or a tensor.
import { FusefitError } from '../core/errors.js';
import { checkNumber, checkOptionNames, invalidOption } from '../core/options.js';
import { copyVector, isTensor, readTensor } from '../core/vector.js';
import { checkIndex, isList } from './graph.js';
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
  const name = 'structure.rows';
  if (Array.isArray(given)) return given;
  if (isTensor(given)) {
    if (given.rank !== 2) {
      throw new FusefitError(
        'INVALID_INPUT',
        `${name} is a tensor of shape [${given.shape.join(', ')}]. Pass one with two dimensions.`,
      );
    }
    const [rows, columns] = given.shape;
    return listRows({ data: await readTensor(name, given), rows, columns });
  }
  const { data, rows, columns } = (given ?? {}) as {
    data?: unknown;
    rows?: number;
    columns?: number;
  };
  if (data === undefined || rows === undefined || columns === undefined) {
    throw invalidOption(name, 'an array of rows, { data, rows, columns } or a tensor', given);
  }
  checkNumber(`${name}.rows`, rows, { min: 0, whole: true });
  checkNumber(`${name}.columns`, columns, { min: 1, whole: true });
  const length = { count: rows * columns, of: `${rows} rows of ${columns} columns` };
  const flat = copyVector(`${name}.data`, data, { length });
  return Array.from({ length: rows }, (_, row) =>
    flat.subarray(row * columns, (row + 1) * columns),
  );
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
