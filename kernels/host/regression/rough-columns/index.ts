// Products with some columns of a float32 copy of X: about three times as fast as float64, and good to
// about 1e-7 of the sizes multiplied.
import type { WasmFloat32, WasmFloat64, WasmInt32 } from '../../../runtime/wasm/array.js';
import { call } from '../../../runtime/wasm/runtime.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';

/** Vector loads run past the end of a column, so this many zeros must follow the last. */
export const PADDING = 8;

/** (X − 1·centersᵀ) diag(1 / spreads), column after column. */
export interface RoughCopy {
  values: WasmFloat32;
  centers: WasmFloat64;
  spreads: WasmFloat64;
}

/** X̃ = (X − 1·centersᵀ) diag(scales), for other centres than the copy's. It stays on its thread. */
export class RoughColumns {
  private readonly header: WasmInt32;

  constructor(
    copy: RoughCopy,
    rows: number,
    centers: WasmFloat64,
    scales: WasmFloat64,
    workspace: Workspace,
  ) {
    const columns = centers.length;
    const [factors, shifts] = [0, 1].map(() => workspace.uninitialised(Float64Array, columns));
    call('roughRecentre', columns, copy.centers, copy.spreads, centers, scales, factors, shifts);
    const scratch = [rows, columns, columns].map((length) =>
      workspace.uninitialised(Float32Array, length + PADDING),
    );
    const arrays = [copy.values, factors, shifts, ...scratch];
    this.header = workspace.int32([rows, ...arrays.map((array) => array.byteOffset)]);
  }

  predict(list: WasmInt32, coefficients: WasmFloat64, predictors: WasmFloat64): void {
    call('roughPredict', this.header, list, list.length, coefficients, predictors);
  }

  correlate(list: WasmInt32, vector: WasmFloat64, products: WasmFloat64): void {
    call('roughCorrelate', this.header, list, list.length, vector, products);
  }
}
