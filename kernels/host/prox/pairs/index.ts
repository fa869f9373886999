import type { WasmFloat64, WasmInt32 } from '../../../runtime/wasm/array.js';
import { call } from '../../../runtime/wasm/runtime.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';

/** The exact prox of Σᵢ<ⱼ |xᵢ − xⱼ|. Each sort starts from the order of the last. */
export class PairsProx {
  private readonly order: WasmInt32;
  private readonly scratch: WasmFloat64;

  constructor(workspace: Workspace, size: number) {
    this.order = workspace.int32(new Int32Array(size).map((_, index) => index));
    this.scratch = workspace.float64(3 * size + 1);
  }

  /** Overwrites `values`. */
  apply(values: WasmFloat64, lambda: number): void {
    call('pairsProx', values, this.order.length, lambda, this.order, this.scratch);
  }

  /** The indices of the values from least to greatest, valid until the next call. */
  sort(values: WasmFloat64): Int32Array {
    call('sortOrder', values, this.order.length, this.order, this.scratch);
    return this.order;
  }
}
