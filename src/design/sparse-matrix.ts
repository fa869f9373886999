// X as the values that are not 0, column after column.
import type { Pattern, StoredColumns } from '../../kernels/host/regression/design/index.js';
import { SparseColumns } from '../../kernels/host/regression/sparse-design/index.js';
import type { Workspace } from '../../kernels/runtime/wasm/workspace.js';
import type { CheckedRows } from '../core/sparse-rows.js';
import type { DesignMatrix } from './types.js';

export function sparseMatrix(stored: StoredColumns, pattern: Pattern): DesignMatrix {
  const { rows, columns } = stored;
  return {
    rows,
    columns,
    stored: { ...stored, pattern },
    centred: (centers, scales, workspace) =>
      new SparseColumns(stored, pattern, centers, scales, workspace),
    select(chosen, workspace) {
      const starts = workspace.int32(chosen.length + 1);
      chosen.forEach((column, at) => {
        starts[at + 1] = starts[at] + pattern.starts[column + 1] - pattern.starts[column];
      });
      const indices = workspace.uninitialised(Int32Array, starts[chosen.length]);
      const values = workspace.uninitialised(Float64Array, indices.length);
      chosen.forEach((column, at) => {
        for (let from = pattern.starts[column], to = starts[at]; to < starts[at + 1]; from++) {
          indices[to] = pattern.indices[from];
          values[to++] = stored.values[from];
        }
      });
      return sparseMatrix({ values, rows, columns: chosen.length }, { starts, indices });
    },
  };
}

/** Copies a matrix into the kernels' memory, with repeats summed and zeros left out. */
export function storeSparseRows(
  given: CheckedRows,
  columns: number,
  workspace: Workspace,
): DesignMatrix {
  const rows = given.indptr.length - 1;
  const starts = workspace.int32(columns + 1);
  const indices = workspace.uninitialised(Int32Array, given.indices.length);
  const values = workspace.uninitialised(Float64Array, indices.length);
  for (let at = 0; at < indices.length; at++) starts[given.indices[at] + 1]++;
  for (let column = 0; column < columns; column++) starts[column + 1] += starts[column];

  const ends = starts.slice(0, columns);
  for (let row = 0; row < rows; row++) {
    for (let at = given.indptr[row]; at < given.indptr[row + 1]; at++) {
      const column = given.indices[at];
      const end = ends[column];
      if (end > starts[column] && indices[end - 1] === row) values[end - 1] += given.values[at];
      else {
        indices[end] = row;
        values[ends[column]++] = given.values[at];
      }
    }
  }

  let kept = 0;
  for (let column = 0; column < columns; column++) {
    const first = starts[column];
    starts[column] = kept;
    for (let at = first; at < ends[column]; at++) {
      if (values[at] === 0) continue;
      indices[kept] = indices[at];
      values[kept++] = values[at];
    }
  }
  starts[columns] = kept;
  const stored = { values: values.subarray(0, kept), rows, columns };
  return sparseMatrix(stored, { starts, indices: indices.subarray(0, kept) });
}
