// Float64 arithmetic on a sparse X that is stored column after column.
import type { WasmArray, WasmFloat64, WasmInt32 } from '../../../runtime/wasm/array.js';
import { call, parallel } from '../../../runtime/wasm/runtime.js';
import { withWorkspace, type Workspace } from '../../../runtime/wasm/workspace.js';
import { type CompressedRows, cutIntoTasks } from '../../linear-algebra/dense/index.js';
import { describe, type Pattern, type RowWeights, type StoredColumns } from '../design/index.js';

/**
 * A sparse entry, which is reached through its index, is estimated to cost this many dense ones.
 */
export const ENTRY_WORK = 4;

/**
 * The most entries that are packed: 24 MB for each thread. More would not fit in a cache, which is
 * the point of packing.
 */
const MOST_PACKED = 2 ** 21;

/** The description of some columns, their list or 0 for all, their number, and 1 if they are packed. */
type Selection = readonly [WasmArray, WasmInt32 | 0, number, number];

function describeSparse(
  stored: StoredColumns,
  { starts, indices }: Pattern,
  centers: WasmFloat64,
  scales: WasmFloat64,
  workspace: Workspace,
): WasmArray {
  const description = describe(stored, centers, scales, workspace);
  call('describePattern', description, starts, indices, workspace.int32(stored.columns));
  return description;
}

/** X̃ = (X − 1·centersᵀ) diag(scales). `CentredColumns` in src/design says what each method gives. */
export class SparseColumns {
  readonly description: WasmArray;
  private readonly all: Selection;

  constructor(
    private readonly stored: StoredColumns,
    pattern: Pattern,
    centers: WasmFloat64,
    scales: WasmFloat64,
    workspace: Workspace,
  ) {
    this.description = describeSparse(stored, pattern, centers, scales, workspace);
    this.all = [this.description, 0, stored.columns, 0];
  }

  moments(
    { weights, rootWeights, totalWeight, anchorRow }: RowWeights,
    means: WasmFloat64,
    squares: WasmFloat64,
  ): void {
    const given = [this.description, weights, rootWeights, totalWeight, anchorRow] as const;
    withWorkspace((workspace) =>
      call('sparseMoments', ...given, means, squares, workspace.float64(this.stored.rows)),
    );
  }

  predict(coefficients: WasmFloat64, predictors: WasmFloat64, selection = this.all): void {
    call('sparsePredict', ...selection, coefficients, predictors);
  }

  correlate(vector: WasmFloat64, products: WasmFloat64): void {
    this.correlateSome(vector, products, this.all);
  }

  private correlateSome(vector: WasmFloat64, products: WasmFloat64, selection: Selection): void {
    const { rows, columns, values } = this.stored;
    const tasks = cutIntoTasks(selection[2], ENTRY_WORK * (1 + values.length / columns));
    const total = call('sparseTotal', vector, rows);
    parallel('sparseCorrelate', ...tasks, ...selection, vector, total, products);
  }

  /** Columns that lie far apart miss the cache, so those of a short list are packed side by side. */
  listed(workspace: Workspace): {
    predict(list: WasmInt32, coefficients: WasmFloat64, predictors: WasmFloat64): void;
    correlate(list: WasmInt32, vector: WasmFloat64, products: WasmFloat64): void;
  } {
    const { description, stored } = this;
    const [columns, room] = [stored.columns >> 1, Math.min(stored.values.length, MOST_PACKED)];
    const reals = (length: number): WasmFloat64 => workspace.uninitialised(Float64Array, length);
    const wholes = (length: number): WasmInt32 => workspace.uninitialised(Int32Array, length);
    const packed = describeSparse(
      { values: reals(room), rows: stored.rows, columns },
      { starts: wholes(columns + 1), indices: wholes(room) },
      reals(columns),
      reals(columns),
      workspace,
    );
    const held = workspace.int32(columns + 1);
    const select = (list: WasmInt32): Selection =>
      list.length <= columns &&
      call('packColumns', description, list, list.length, packed, held, room)
        ? [packed, list, list.length, 1]
        : [description, list, list.length, 0];
    return {
      predict: (list, coefficients, result) => this.predict(coefficients, result, select(list)),
      correlate: (list, vector, result) => this.correlateSome(vector, result, select(list)),
    };
  }

  gather(
    { rows, starts, indices, values }: CompressedRows,
    rowFactors: WasmFloat64,
    gathered: WasmFloat64,
  ): void {
    call('sparseGather', this.description, rowFactors, rows, starts, indices, values, gathered);
  }
}
