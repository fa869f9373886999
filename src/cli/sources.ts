// Makes one table out of a matrix and the files that go with its rows.
import { NameIndex } from '../core/names.js';
import type { Source } from '../regression/tables/source.js';
import type { Features } from '../regression/tables/encode.js';
import { usageError } from './output.js';

function columnOf(matrix: Features, column: number): Float64Array {
  const { data, rows, columns } = matrix;
  const values = new Float64Array(rows);
  if (!('indptr' in matrix)) {
    for (let row = 0; row < rows; row++) values[row] = data[row * columns + column];
    return values;
  }
  for (let row = 0; row < rows; row++) {
    for (let at = matrix.indptr[row]; at < matrix.indptr[row + 1]; at++)
      if (matrix.indices[at] === column) values[row] = data[at];
  }
  return values;
}

/** The matrix's values are finite. `kind` is what messages call one of its columns. */
export function matrixSource(
  file: string,
  matrix: Features,
  names: readonly string[],
  kind = 'column',
): Source {
  const index = new NameIndex(file, kind, names);
  const valuesOf = (name: string): Float64Array => columnOf(matrix, index.find(name));
  return {
    file,
    rows: matrix.rows,
    index,
    hasHeader: true,
    read: (name) => ({ kind: 'number', values: valuesOf(name), faults: [] }),
    labels: (name) => Array.from(valuesOf(name), String),
    cellError: (row, name, problem) =>
      usageError(`${file}, row ${row + 1}, ${kind} "${name}": ${problem}`),
    isSmall: () => matrix.data instanceof Int8Array,
    sparse:
      'indptr' in matrix
        ? { matrix, places: new Map(names.map((name, column) => [name, column])) }
        : undefined,
  };
}

/** Some columns of each source, side by side. One of them at most is sparse. */
export function joinSources(file: string, parts: [Source, readonly string[]][]): Source {
  const owners = new Map<string, Source>();
  for (const [source, names] of parts) {
    for (const name of names) {
      const other = owners.get(name);
      if (other)
        throw usageError(`${other.file} and ${source.file} both have "${name}". Rename one.`);
      owners.set(name, source);
    }
  }
  const owner = (name: string): Source => owners.get(name)!;
  return {
    file,
    rows: parts[0][0].rows,
    index: new NameIndex(file, 'column', [...owners.keys()]),
    hasHeader: true,
    missing: parts.find(([source]) => source.missing)?.[0].missing,
    read: (name) => owner(name).read(name),
    labels: (name) => owner(name).labels(name),
    cellError: (row, name, problem) => owner(name).cellError(row, name, problem),
    isSmall: (name) => owner(name).isSmall?.(name) ?? false,
    sparse: parts.find(([source]) => source.sparse)?.[0].sparse,
  };
}
