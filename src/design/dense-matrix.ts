// X column after column, in the narrowest type that holds its values exactly.
import {
  areFinite,
  DenseColumns,
  type StoredColumns,
  type StoredValues,
  storeRows,
} from '../../kernels/host/regression/design/index.js';
import type { ArrayType, Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { copyRow, type MatrixView } from '../core/matrix.js';
import type { Run } from '../core/run.js';
import { arrayTypeName, isNumericArray } from '../core/vector.js';
import type { DesignMatrix } from './types.js';

/** Rows are copied in blocks of about this size. A judgement: it stays in the second cache. */
const BLOCK_BYTES = 1 << 20;
/** A cache line. A block fills whole ones in each column. */
const LINE_BYTES = 64;

function storageType({ source }: MatrixView): ArrayType<Int8Array | Float32Array | Float64Array> {
  if ('indptr' in source) return Float64Array;
  const lists = 'data' in source ? [source.data] : source.rows;
  const names = lists.map((list) => (isNumericArray(list) ? arrayTypeName(list) : 'Array'));
  if (names.every((name) => name === 'Int8Array')) return Int8Array;
  return names.every((name) => /8|16|Float32/.test(name)) ? Float32Array : Float64Array;
}

function fillBlock(view: MatrixView, firstRow: number, block: StoredValues): void {
  const { source, columns } = view;
  // A typed array can be copied whole; it is read value by value only to say where a fault lies.
  if ('data' in source && isNumericArray(source.data)) {
    block.set(source.data.subarray(firstRow * columns, firstRow * columns + block.length));
    if (areFinite(block)) return;
  }
  for (let row = 0; row * columns < block.length; row++)
    copyRow(view, firstRow + row, block, row * columns);
}

export function denseMatrix(stored: StoredColumns): DesignMatrix {
  const { values: source, rows, columns } = stored;
  return {
    rows,
    columns,
    stored,
    centred: (centers, scales, workspace) => new DenseColumns(stored, centers, scales, workspace),
    select(chosen, workspace) {
      const Type = source.constructor as Float64ArrayConstructor;
      const values = workspace.uninitialised(Type, rows * chosen.length);
      chosen.forEach((column, at) =>
        values.set(source.subarray(column * rows, (column + 1) * rows), at * rows),
      );
      return denseMatrix({ values, rows, columns: chosen.length });
    },
  };
}

/** Copies a matrix into the kernels' memory, checking every value. */
export async function storeMatrix(
  view: MatrixView,
  workspace: Workspace,
  run: Run,
): Promise<DesignMatrix> {
  const { rows, columns } = view;
  const Type = storageType(view);
  const bytes = Type.BYTES_PER_ELEMENT;
  const stored = { values: workspace.uninitialised(Type, rows * columns), rows, columns };
  const lines = Math.max(1, Math.floor(BLOCK_BYTES / LINE_BYTES / columns));
  const blockRows = Math.min(rows, (lines * LINE_BYTES) / bytes);
  const block = workspace.uninitialised(Type, blockRows * columns);
  for (let firstRow = 0; firstRow < rows; firstRow += blockRows) {
    const part = block.subarray(0, Math.min(blockRows, rows - firstRow) * columns);
    fillBlock(view, firstRow, part);
    storeRows(part, firstRow, stored);
    await run.checkpoint();
  }
  workspace.release(block);
  return denseMatrix(stored);
}
