import type { Run } from '../../core/run.js';

/** One unbroken chain of points. Its values and weights are in the kernels' memory. */
export interface Series {
  /** 0 where the weight is. */
  y: Float64Array;
  /** Null for all ones. */
  weights: Float64Array | null;
  positions: Float64Array | null;
}

export interface ChainSettings {
  order: number;
  /** The factor on the differences. */
  lambda: number;
  /** The factor on the values themselves. */
  sparsity: number;
  tolerance?: number;
  maxIterations?: number;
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

/** Writes the fit to `values`, in the kernels' memory. At least `order` points carry weight. */
export type ChainSolver = (
  series: Series,
  settings: ChainSettings,
  values: Float64Array,
  run: Run,
) => Promise<ChainFit>;
