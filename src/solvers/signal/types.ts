import type { WasmFloat64 } from '../../../kernels/runtime/wasm/array.js';
import type { Run } from '../../core/run.js';

/** One unbroken chain of points. */
export interface Series {
  /** 0 wherever the weight is 0. */
  y: WasmFloat64;
  /** Null for all ones. */
  weights: WasmFloat64 | null;
  positions: Float64Array | null;
}

/** A series in a `BandedChain`'s units, whose positions the kernels read too. */
export interface ScaledSeries extends Series {
  positions: WasmFloat64 | null;
}

export interface ChainSettings {
  order: number;
  /** The factor on the differences. */
  lambda: number;
  /** The factor on the values themselves. */
  sparsity: number;
  tolerance?: number;
  maxIterations?: number;
  /** Set where only the values are wanted, and not the objective. */
  isScored?: boolean;
}

export interface ChainFit {
  /** Above order 1, the differences that are not 0: rounding hides them in the values. */
  knots?: number[];
  objective?: number;
  /** The duality gap, relative to the objective. */
  gap?: number;
  iterations: number;
  converged: boolean;
}

/** Writes the fit to `values`. At least `order` points carry weight. */
export type ChainSolver = (
  series: Series,
  settings: ChainSettings,
  values: WasmFloat64,
  run: Run,
) => Promise<ChainFit>;
