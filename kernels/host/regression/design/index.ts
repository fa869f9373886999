// Float64 arithmetic on a dense X that is stored column after column, in a type of its own.
import type {
  WasmArray,
  WasmFloat32,
  WasmFloat64,
  WasmInt32,
} from '../../../runtime/wasm/array.js';
import { call, parallel, threadCount } from '../../../runtime/wasm/runtime.js';
import { withWorkspace, type Workspace } from '../../../runtime/wasm/workspace.js';
import {
  addMultiple,
  type CompressedRows,
  cutIntoTasks,
} from '../../linear-algebra/dense/index.js';

export type StoredValues = WasmArray<Int8Array | Float32Array | Float64Array>;

/** Column j has the entries `starts[j]` up to `starts[j + 1]`, in the rising rows `indices`. */
export interface Pattern {
  starts: WasmInt32;
  indices: WasmInt32;
}

export interface StoredColumns {
  values: StoredValues;
  rows: number;
  columns: number;
  /** Set if X is sparse. Its `values` are then float64. */
  pattern?: Pattern;
}

export interface RowWeights {
  weights: WasmFloat64;
  rootWeights: WasmFloat64;
  totalWeight: number;
  /** The row of the largest weight, from whose values means are measured. */
  anchorRow: number;
}

/**
 * The most tasks in a product X̃β: enough for many threads, but few enough partial sums to add
 * cheaply.
 */
const MAXIMUM_PARTIAL_SUMS = 16;

/** A task reads at least this many rows of a column, which fill a page in float32. */
const LEAST_BLOCK_ROWS = 1024;

export function areFinite(values: StoredValues): boolean {
  return call('areFinite', values, values.length, values.BYTES_PER_ELEMENT) === 1;
}

/** Moves a row-major block into the columns, from `firstRow` on. */
export function storeRows(
  block: StoredValues,
  firstRow: number,
  { values, rows, columns }: StoredColumns,
): void {
  const height = block.length / columns;
  const layout = [block, height, columns, block.BYTES_PER_ELEMENT] as const;
  parallel(
    'storeRows',
    ...cutIntoTasks(columns, 8 * height),
    ...layout,
    values.subarray(firstRow),
    rows,
  );
}

/** What wasm functions take as `Columns`. */
export function describe(
  { values, rows, columns }: StoredColumns,
  centers: WasmFloat64,
  scales: WasmFloat64,
  workspace: Workspace,
): WasmArray {
  const description = workspace.uninitialised(Uint8Array, call('columnsBytes'));
  const layout = [values, values.BYTES_PER_ELEMENT, rows, columns] as const;
  call('describeColumns', description, ...layout, centers, scales);
  return description;
}

/** X̃ = (X − 1·centersᵀ) diag(scales). `CentredColumns` in src/design says what each method gives. */
export class DenseColumns {
  readonly description: WasmArray;
  private readonly rows: number;
  private readonly columns: number;

  constructor(
    stored: StoredColumns,
    centers: WasmFloat64,
    scales: WasmFloat64,
    workspace: Workspace,
  ) {
    [this.rows, this.columns] = [stored.rows, stored.columns];
    this.description = describe(stored, centers, scales, workspace);
  }

  moments(
    { weights, rootWeights, totalWeight, anchorRow }: RowWeights,
    means: WasmFloat64,
    squares: WasmFloat64,
  ): void {
    const tasks = cutIntoTasks(this.columns, 4 * this.rows);
    const given = [this.description, weights, rootWeights, totalWeight, anchorRow] as const;
    this.withScratch((scratch) =>
      parallel('columnMoments', ...tasks, ...given, means, squares, scratch),
    );
  }

  predict(coefficients: WasmFloat64, predictors: WasmFloat64): void {
    const { rows, columns, description } = this;
    const least = Math.ceil(columns / MAXIMUM_PARTIAL_SUMS);
    const [tasks, perTask] = cutIntoTasks(columns, rows, least);
    withWorkspace((workspace) => {
      const sums = tasks > 1 ? workspace.uninitialised(Float64Array, tasks * rows) : predictors;
      parallel('combineColumns', tasks, perTask, description, coefficients, sums);
      if (tasks > 1) predictors.set(sums.subarray(0, rows));
      for (let task = 1; task < tasks; task++)
        addMultiple(predictors, 1, sums.subarray(task * rows));
    });
  }

  correlate(vector: WasmFloat64, products: WasmFloat64, list?: WasmInt32): void {
    const count = list?.length ?? this.columns;
    const tasks = cutIntoTasks(count, this.rows);
    parallel('correlateColumns', ...tasks, this.description, list ?? 0, count, vector, products);
  }

  gather(
    { rows: count, starts, indices, values }: CompressedRows,
    rowFactors: WasmFloat64,
    gathered: WasmFloat64,
  ): void {
    let largest = 0;
    for (let group = 0; group < count; group++)
      largest = Math.max(largest, starts[group + 1] - starts[group]);
    // A fused model may have all its columns in one group, which threads then share by rows.
    const [rowBlocks, height] = cutIntoTasks(this.rows, largest, LEAST_BLOCK_ROWS);
    const work = Math.min(height, this.rows) * (2 + starts[count] / count);
    const [tasks, perTask] = cutIntoTasks(count, work);
    const given = [this.description, rowFactors, count, starts, indices, values] as const;
    parallel('gatherColumns', tasks * rowBlocks, perTask, height, ...given, gathered);
  }

  writeFloat32(factor: number, target: WasmFloat32): void {
    const tasks = cutIntoTasks(this.columns, 4 * this.rows);
    this.withScratch((scratch) =>
      parallel('narrowColumns', ...tasks, this.description, factor, target, scratch),
    );
  }

  /** A column for each thread, a cache line apart. */
  private withScratch(use: (scratch: WasmFloat64) => void): void {
    const length = threadCount() * (this.rows + 8);
    withWorkspace((workspace) => use(workspace.uninitialised(Float64Array, length)));
  }
}
