// Keeps the folds' fits, as warm starts, in the memory that threads share.
import type { WasmFloat64, WasmInt32 } from '../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import type { FoldFit } from './chunks/types.js';

/** The most coefficients that are kept: 200 MB, at 12 bytes each. */
const CAPACITY = 1 << 24;
/** An estimate counts as at least this many coefficients, to allow for the objects that hold it. */
const OVERHEAD = 64;

export class EstimateStore {
  private size = 0;
  private points: { mean: number; fits: FoldFit[] }[] = [];

  constructor(private readonly workspace: Workspace) {}

  /** Whether a round of fits could be kept even if no coefficient were 0. */
  hasRoomFor(fits: number, columns: number): boolean {
    return fits * Math.max(columns, OVERHEAD) <= CAPACITY;
  }

  keep(fit: FoldFit): FoldFit {
    if (!fit.estimate) return fit;
    const { columns, values, intercept, descentCost } = fit.estimate;
    this.size += values.length;
    fit.estimate = {
      columns: this.workspace.int32(columns),
      values: this.workspace.float64(values),
      intercept,
      descentCost,
    };
    return fit;
  }

  /**
   * Records points whose fits went through `keep`. When the store is over capacity, it frees the
   * estimates of the worst-scoring points.
   */
  trim(added: { mean: number; fits: FoldFit[] }[]): void {
    this.points = this.points.concat(added).sort((a, b) => a.mean - b.mean);
    while (this.size > CAPACITY) {
      for (const fit of this.points.pop()?.fits ?? []) {
        if (!fit.estimate) continue;
        this.size -= fit.estimate.values.length;
        this.workspace.release(fit.estimate.columns as WasmInt32);
        this.workspace.release(fit.estimate.values as WasmFloat64);
        fit.estimate = undefined;
      }
    }
  }
}
