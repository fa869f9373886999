import { cutIntoTasks } from '../../kernels/host/linear-algebra/dense/index.js';
import type { WasmArray } from '../../kernels/runtime/wasm/array.js';
import { call, parallel } from '../../kernels/runtime/wasm/runtime.js';
import type { ArrayType, Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { copyRow, type MatrixView } from '../core/matrix.js';
import type { Run } from '../core/run.js';
import { arrayTypeName, isNumericArray } from '../core/vector.js';

type Values = Int8Array | Float32Array | Float64Array;

/** The one copy of X: column after column, in the narrowest type that holds its values exactly. */
export interface StoredMatrix {
  values: WasmArray<Values>;
  rows: number;
  columns: number;
}

/** Rows move in blocks that stay in cache, and that fill whole cache lines of a column. */
const BLOCK_BYTES = 1 << 20;
const LINE_BYTES = 64;

function storageType({ source }: MatrixView): ArrayType<Values> {
  const lists = 'data' in source ? [source.data] : source.rows;
  const names = lists.map((list) => (isNumericArray(list) ? arrayTypeName(list) : 'Array'));
  if (names.every((name) => name === 'Int8Array')) return Int8Array;
  return names.every((name) => /8|16|Float32/.test(name)) ? Float32Array : Float64Array;
}

function fillBlock(view: MatrixView, top: number, height: number, block: WasmArray<Values>): void {
  const { source, columns } = view;
  // A typed array can be copied whole; it is read value by value only to say where a fault lies.
  if ('data' in source && isNumericArray(source.data)) {
    block.set(source.data.subarray(top * columns, (top + height) * columns));
    if (call('areFinite', block, height * columns, block.BYTES_PER_ELEMENT)) return;
  }
  for (let row = 0; row < height; row++) copyRow(view, top + row, block, row * columns);
}

/** Copies a matrix into the kernels' memory, checking every value. */
export async function storeMatrix(
  view: MatrixView,
  workspace: Workspace,
  run: Run,
): Promise<StoredMatrix> {
  const { rows, columns } = view;
  const Type = storageType(view);
  const bytes = Type.BYTES_PER_ELEMENT;
  const values = workspace.uninitialised(Type, rows * columns);
  const lines = Math.max(1, Math.floor(BLOCK_BYTES / LINE_BYTES / columns));
  const blockRows = Math.min(rows, (lines * LINE_BYTES) / bytes);
  const block = workspace.uninitialised(Type, blockRows * columns);
  for (let top = 0; top < rows; top += blockRows) {
    const height = Math.min(blockRows, rows - top);
    fillBlock(view, top, height, block);
    const tasks = cutIntoTasks(columns, 8 * height);
    parallel('storeRows', ...tasks, block, height, columns, bytes, values.subarray(top), rows);
    await run.checkpoint();
  }
  workspace.release(block);
  return { values, rows, columns };
}
