import type { WasmFloat64 } from '../../../runtime/wasm/array.js';
import { call } from '../../../runtime/wasm/runtime.js';

/** Terms λ · factor · z²/z̃², each held as its value z̃ and its variance. */
export interface RidgeTerms {
  count: number;
  values: WasmFloat64;
  variances: WasmFloat64;
  lambda: number;
  factors?: WasmFloat64 | null;
}

/**
 * Moves `latest` into the terms, with exact zeros for those that have vanished or are under `floor`.
 * Returns the largest relative change, not counting `noise`.
 */
export function updateVariances(
  { count, values, variances, lambda, factors = null }: RidgeTerms,
  latest: WasmFloat64,
  { floor = 0, noise = 0 },
): number {
  return call('updateVariances', latest, values, variances, count, lambda, factors, floor, noise);
}

/** Zeroes each difference whose points are all 0, which would otherwise be left with rounding. */
export function clearPinnedRows(
  { values, count }: RidgeTerms,
  differences: WasmFloat64,
  order: number,
): void {
  call('clearPinnedRows', values, differences, count, order);
}

/** A chain of order 1 whose points may be merged. `sizes` counts the original points in each. */
export interface MergingChain {
  y: WasmFloat64;
  weights: WasmFloat64 | null;
  sizes: WasmFloat64;
  x: WasmFloat64;
  z: WasmFloat64;
  rowVariances: WasmFloat64;
  pointVariances?: WasmFloat64;
}

/** Replaces each run of fused points by one, in place, and returns how many are left. */
export function mergeFused(chain: MergingChain): number {
  const { y, weights, sizes, x, z, rowVariances, pointVariances = null } = chain;
  return call('mergeFused', y.length, weights, y, sizes, x, pointVariances, z, rowVariances);
}
