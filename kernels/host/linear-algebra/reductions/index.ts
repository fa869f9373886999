// Single passes over a long vector.
import type { WasmFloat64 } from '../../../runtime/wasm/array.js';
import { call } from '../../../runtime/wasm/runtime.js';

/** Sets `sum` to first + factor · second, and returns Σ w·sum². `sum` may be either of the two. */
export function combineAndSquare(
  sum: WasmFloat64,
  first: WasmFloat64,
  factor: number,
  second: WasmFloat64,
  weights: WasmFloat64 | null = null,
): number {
  return call('combineAndSquare', sum, first, factor, second, weights, sum.length);
}

export function sumMagnitudes(values: WasmFloat64): number {
  return call('sumMagnitudes', values, values.length);
}

/** Counts the NaNs, or returns −1 if there is an infinity. */
export function countMissing(values: WasmFloat64): number {
  return call('countMissing', values, values.length);
}
