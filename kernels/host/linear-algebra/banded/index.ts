import type { WasmFloat64 } from '../../../runtime/wasm/array.js';
import { call } from '../../../runtime/wasm/runtime.js';

/**
 * A penalty (term − target)²/variance on each difference, or on each value. Targets default to 0.
 */
export interface Squares {
  variances: WasmFloat64;
  targets?: WasmFloat64;
}

/** A chain's values x, with z = Dx beside them because differencing x would lose a small z. */
export interface ChainPoint {
  x: WasmFloat64;
  z: WasmFloat64;
}

/** Σ w(x − y)² plus squares on the differences and on the values, as wasm.as.ts states it. */
export interface BandedProblem {
  order: number;
  y: WasmFloat64;
  /** Null for all ones. */
  weights: WasmFloat64 | null;
  /** Null for an even spacing. */
  positions: WasmFloat64 | null;
  rows: Squares;
  points?: Squares;
}

/** `scratch` holds `order` values for each point. */
export function solveBanded(
  { order, y, weights, positions, rows, points }: BandedProblem,
  { x, z }: ChainPoint,
  scratch: WasmFloat64,
): void {
  const onRows = [rows.variances, rows.targets ?? null] as const;
  const onPoints = [points?.variances ?? null, points?.targets ?? null] as const;
  call(
    'solveBanded',
    order,
    y.length,
    positions,
    weights,
    y,
    ...onRows,
    ...onPoints,
    x,
    z,
    scratch,
  );
}
