// X column after column, in the narrowest type that holds its values exactly.
import {
  areFinite,
  DenseColumns,
  type StoredColumns,
  type StoredValues,
  storeRows,
} from '../../kernels/host/regression/design/index.js';
import type { NumericArray } from '../../kernels/runtime/numeric-array.js';
import { withBackgroundJob } from '../../kernels/runtime/wasm/runtime.js';
import type { ArrayType, Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { copyRow, type MatrixView } from '../core/matrix.js';
import type { Run } from '../core/run.js';
import { arrayTypeName, isNumericArray } from '../core/vector.js';
import type { DesignMatrix } from './types.js';

/** Rows are copied in blocks of about this size, which stay in the L2 cache. */
const BLOCK_BYTES = 1 << 20;
/** A cache line. A block fills whole ones in each column. */
const LINE_BYTES = 64;
/**
 * Each column of a wide X lies on its own memory page, which is slow to look up. So a block grows
 * to this many cache lines, within this many bytes.
 */
const [WIDE_LINES, WIDE_BLOCK_BYTES] = [4, 1 << 22];
/** The values in a step of copying: they stay in the first or second cache until they are checked. */
const STEP_VALUES = 1 << 13;

function storageType({ source }: MatrixView): ArrayType<Int8Array | Float32Array | Float64Array> {
  if ('indptr' in source) return Float64Array;
  const lists = 'data' in source ? [source.data] : source.rows;
  const names = lists.map((list) => (isNumericArray(list) ? arrayTypeName(list) : 'Array'));
  if (names.every((name) => name === 'Int8Array')) return Int8Array;
  return names.every((name) => /8|16|Float32/.test(name)) ? Float32Array : Float64Array;
}

/** Copies a typed array in short steps. Returns whether all its values are finite. */
function* copyWhole(values: NumericArray, block: StoredValues): Generator<void, boolean> {
  for (let start = 0; start < block.length; start += STEP_VALUES) {
    const part = block.subarray(start, start + STEP_VALUES);
    part.set(values.subarray(start, start + part.length));
    if (!areFinite(part)) return false;
    yield;
  }
  return true;
}

/** Fills a block: `job` may do some of that beside other threads' work, and `finish` does the rest. */
function loading(
  view: MatrixView,
  firstRow: number,
  block: StoredValues,
): { job: Generator<void>; finish(): StoredValues } {
  const { source, columns } = view;
  let isCopied = false;
  const job = (function* (): Generator<void> {
    if (!('data' in source && isNumericArray(source.data))) return;
    isCopied = yield* copyWhole(source.data.subarray(firstRow * columns), block);
  })();
  const finish = (): StoredValues => {
    while (!job.next().done);
    // Copy value by value, so that an error can name the bad one.
    for (let row = 0; !isCopied && row * columns < block.length; row++)
      copyRow(view, firstRow + row, block, row * columns);
    return block;
  };
  return { job, finish };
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
  const linesIn = (size: number): number => Math.floor(size / LINE_BYTES / columns);
  const lines = Math.max(linesIn(BLOCK_BYTES), Math.min(linesIn(WIDE_BLOCK_BYTES), WIDE_LINES), 1);
  const blockRows = Math.min(rows, (lines * LINE_BYTES) / bytes);
  // Only this thread can read the user's array. It fills one block while the others empty the last.
  const blocks = workspace.uninitialised(Type, Math.min(2 * blockRows, rows) * columns);
  const load = (firstRow: number): ReturnType<typeof loading> => {
    const start = (firstRow % (2 * blockRows)) * columns;
    const height = Math.max(Math.min(blockRows, rows - firstRow), 0);
    return loading(view, firstRow, blocks.subarray(start, start + height * columns));
  };
  for (let firstRow = 0, next = load(0); firstRow < rows; firstRow += blockRows) {
    const block = next.finish();
    next = load(firstRow + blockRows);
    await withBackgroundJob(next.job, async () => storeRows(block, firstRow, stored));
    await run.checkpoint();
  }
  workspace.release(blocks);
  return denseMatrix(stored);
}
