import type { WasmInt32 } from '../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../kernels/runtime/wasm/workspace.js';

/** The list that makes `ColumnProducts` take every column. */
export function allColumns({ columns }: { columns: number }, workspace: Workspace): WasmInt32 {
  const list = workspace.uninitialised(Int32Array, columns);
  for (let column = 0; column < columns; column++) list[column] = column;
  return list;
}
