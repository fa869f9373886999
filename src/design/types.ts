import type { CompressedRows } from '../../kernels/host/linear-algebra/dense/index.js';
import type { RowWeights, StoredColumns } from '../../kernels/host/regression/design/index.js';
import type { Float32Copy } from '../../kernels/host/regression/float32-columns/index.js';
import type {
  WasmArray,
  WasmFloat32,
  WasmFloat64,
  WasmInt32,
} from '../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../kernels/runtime/wasm/workspace.js';

/** The one copy of X, however it is stored. Solvers reach it only through a `Design`. */
export interface DesignMatrix {
  rows: number;
  columns: number;
  /** A copy of some of the columns. */
  select(columns: number[], workspace: Workspace): DesignMatrix;
  /** A view, which reads both arrays anew at each use and leaves X as it is. */
  centred(centers: WasmFloat64, scales: WasmFloat64, workspace: Workspace): CentredColumns;
  /** X as plain data. Without it, cross-validation keeps to the calling thread. */
  stored?: StoredColumns;
  /** What first-order steps read in place of X, if it is there. */
  float32Copy?: Float32Copy;
  /** For values that were computed: the share of a column by which rounding may have moved it. */
  rounding?: number;
  /** Set if it is block-diagonal. */
  blocks?: DesignMatrix[];
  /**
   * For a matrix that is mostly 0 but not `stored`: column j costs as much as `starts[j + 1] −
   * starts[j]` sparse entries.
   */
  pattern?: { starts: ArrayLike<number> };
}

/** Products with X̃ that need be right in the listed columns only. The other coefficients count as 0. */
export interface ColumnProducts {
  predict(list: WasmInt32, coefficients: WasmFloat64, predictors: WasmFloat64): void;
  correlate(list: WasmInt32, vector: WasmFloat64, products: WasmFloat64): void;
}

/** X̃ = (X − 1·centersᵀ) diag(scales), which is never formed. */
export interface CentredColumns {
  /** Each column of X itself: its weighted mean, and sum of squares about that, exactly 0 if it is constant. */
  moments(weights: RowWeights, means: WasmFloat64, squares: WasmFloat64): void;
  /** predictors = X̃β. Zeros of β should cost nothing. */
  predict(coefficients: WasmFloat64, predictors: WasmFloat64): void;
  /** products = X̃ᵀv. Given a `list`, it may leave the other columns' as they are. */
  correlate(vector: WasmFloat64, products: WasmFloat64, list?: WasmInt32): void;
  /** Products that read the listed columns only, for as long as the centres and scales stay. */
  listed?(workspace: Workspace, allowsFloat32: boolean): ColumnProducts;
  /** gathered = UX̃ᵀ diag(rowFactors), dense and row-major. */
  gather(groups: CompressedRows, rowFactors: WasmFloat64, gathered: WasmFloat64): void;
  /** Writes the lower triangle of UX̃ᵀ diag(weights) X̃Uᵀ, if that is far quicker than gathering its columns. */
  gram?(groups: CompressedRows, weights: WasmFloat64, result: WasmFloat64): void;
  /**
   * For a U whose rows each lie in one block: writes UX̃ᵀHX̃Uᵀ, where H links a row of one block to
   * the same row of every other. `links(k)` gives H times the indicator of block k, and `sums` gets
   * UX̃ᵀ times each of those.
   */
  linkedGram?(
    groups: CompressedRows,
    links: (block: number) => WasmFloat64,
    result: WasmFloat64,
    sums: WasmFloat64,
  ): void;
  /** target = factor · X̃ᵀ. Without it, X never goes onto a tensor. */
  writeFloat32?(factor: number, target: WasmFloat32): void;
  /** How the active-set kernel reads single columns. Without it, Newton's method solves the lasso. */
  description?: WasmArray;
}
