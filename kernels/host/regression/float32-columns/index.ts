// Products with some columns of a float32 copy of X. They are about three times as fast as float64,
// and accurate to about 1e-7 of the sizes multiplied.
import type { WasmFloat32, WasmFloat64, WasmInt32 } from '../../../runtime/wasm/array.js';
import { call, freeThreads, parallel } from '../../../runtime/wasm/runtime.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';

/** Vector loads run past the end of a column, so this many zeros must follow the last. */
export const PADDING = 8;

/** The end of the header, where a product's first call leaves values for its second. */
const SCRATCH_WORDS = [0, 0, 0, 0, 0];
/**
 * A thread gets at least this many values, which take about a tenth of a millisecond, in whole
 * blocks of this many rows.
 */
const [LEAST_SHARE, LEAST_BLOCK_ROWS] = [2 ** 19, 256];

/** The number of tasks for `count` items of `size` values, and the items in each. No sum depends on the cut. */
function share(count: number, size: number, multiple: number): [number, number] {
  const threads = Math.max(Math.min(freeThreads(), Math.floor((count * size) / LEAST_SHARE)), 1);
  const perTask = Math.max(Math.ceil(count / threads / multiple), 1) * multiple;
  return [Math.ceil(count / perTask), perTask];
}

/** (X − 1·centersᵀ) diag(1 / spreads), column after column. */
export interface Float32Copy {
  values: WasmFloat32;
  centers: WasmFloat64;
  spreads: WasmFloat64;
}

/** X̃ = (X − 1·centersᵀ) diag(scales), for other centres than the copy's. One thread calls it. */
export class Float32Columns {
  private readonly header: WasmInt32;

  constructor(
    copy: Float32Copy,
    private readonly rows: number,
    centers: WasmFloat64,
    scales: WasmFloat64,
    workspace: Workspace,
  ) {
    const columns = centers.length;
    const [factors, shifts] = [0, 1].map(() => workspace.uninitialised(Float64Array, columns));
    call('float32Recentre', columns, copy.centers, copy.spreads, centers, scales, factors, shifts);
    const scratch = [rows, columns, columns].map((length) =>
      workspace.uninitialised(Float32Array, length + PADDING),
    );
    const arrays = [copy.values, factors, shifts, ...scratch];
    this.header = workspace.int32([
      rows,
      ...arrays.map((array) => array.byteOffset),
      ...SCRATCH_WORDS,
    ]);
  }

  predict(list: WasmInt32, coefficients: WasmFloat64, predictors: WasmFloat64): void {
    const { header, rows } = this;
    const used = call('float32SetCoefficients', header, list, list.length, coefficients);
    const [tasks, height] = share(rows, used, LEAST_BLOCK_ROWS);
    parallel('float32Predict', tasks, height, header, predictors);
  }

  correlate(list: WasmInt32, vector: WasmFloat64, products: WasmFloat64): void {
    const { header, rows } = this;
    call('float32SetVector', header, vector);
    const [tasks, perTask] = share(list.length, rows, 4);
    parallel('float32Correlate', tasks, perTask, header, list, list.length, products);
  }
}
