// Float64 arithmetic on a sparse X that is stored column after column.
import type { WasmArray, WasmFloat64, WasmInt32 } from '../../../runtime/wasm/array.js';
import { call, parallel } from '../../../runtime/wasm/runtime.js';
import { withWorkspace, type Workspace } from '../../../runtime/wasm/workspace.js';
import { type CompressedRows, cutIntoTasks } from '../../linear-algebra/dense/index.js';
import { describe, type Pattern, type RowWeights, type StoredColumns } from '../design/index.js';

/** An entry, which is reached by its index, costs about this many of a dense column's. An estimate. */
export const ENTRY_WORK = 4;

/** X̃ = (X − 1·centersᵀ) diag(scales). `CentredColumns` in src/design says what each method gives. */
export class SparseColumns {
  readonly description: WasmArray;

  constructor(
    private readonly stored: StoredColumns,
    { starts, indices }: Pattern,
    centers: WasmFloat64,
    scales: WasmFloat64,
    workspace: Workspace,
  ) {
    this.description = describe(stored, centers, scales, workspace);
    call('describePattern', this.description, starts, indices, workspace.int32(stored.columns));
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

  predict(coefficients: WasmFloat64, predictors: WasmFloat64, list?: WasmInt32): void {
    const count = list?.length ?? this.stored.columns;
    call('sparsePredict', this.description, list ?? 0, count, coefficients, predictors);
  }

  correlate(vector: WasmFloat64, products: WasmFloat64, list?: WasmInt32): void {
    const { rows, columns, values } = this.stored;
    const count = list?.length ?? columns;
    const tasks = cutIntoTasks(count, ENTRY_WORK * (1 + values.length / columns));
    const given = [this.description, list ?? 0, count, vector] as const;
    parallel('sparseCorrelate', ...tasks, ...given, call('sparseTotal', vector, rows), products);
  }

  gather(
    { rows, starts, indices, values }: CompressedRows,
    rowFactors: WasmFloat64,
    gathered: WasmFloat64,
  ): void {
    call('sparseGather', this.description, rowFactors, rows, starts, indices, values, gathered);
  }
}
