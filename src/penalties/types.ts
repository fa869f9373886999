import type { WasmFloat64 } from '../../kernels/runtime/wasm/array.js';
import type { CheckedStructure, SparseMatrix } from '../structures/index.js';

export interface Lambdas {
  lambda1: number;
  lambda2: number;
}

/** One of each for every coefficient, with lower ≤ 0 ≤ upper. They may be infinite. */
export interface Bounds {
  lower: Float64Array;
  upper: Float64Array;
}

/** A penalty's checked options, as plain data. Weights that are left out are all 1. */
export interface PenaltySettings {
  /** The number of coefficients. */
  size: number;
  /** Present for every penalty whose λ₂ terms are rows of a D. */
  structure?: CheckedStructure;
  coefficientWeights?: Float64Array;
  fusionWeights?: Float64Array;
  /** In the original units. */
  bounds?: Bounds;
}

export interface Penalty {
  value(coefficients: Float64Array, lambdas: Lambdas): number;
  /**
   * Numbers the clusters from 0, writes each coefficient's number into `labels`, and returns how
   * many there are. A zero gets −1 if the penalty holds it at zero.
   */
  label(coefficients: WasmFloat64, lambdas: Lambdas, labels: Int32Array): number;
  /** Set if the members of a cluster share a magnitude but not a sign. */
  tiesMagnitudes?: boolean;
}

/** The symmetric matrix Q = diag(diagonal) + scale · DᵀD − mean · 11ᵀ. */
export interface Quadratic {
  diagonal: Float64Array;
  differences?: SparseMatrix;
  scale: number;
  mean: number;
}

/**
 * A convex penalty P(β) + ½βᵀQβ. P is a sum of absolute values of coefficients and of their
 * differences (or sums), so that its subgradients depend only on signs and order.
 */
export interface ProximalPenalty extends Penalty {
  /** Writes argmin ½‖x − point‖² + P(x), with exact zeros and ties. The arrays are distinct. */
  prox(point: WasmFloat64, lambdas: Lambdas, result: WasmFloat64): void;
  quadratic?(lambdas: Lambdas): Quadratic;
  /** Set if P is λ₁ Σ cⱼ|βⱼ| and no more: the factors c, which are all 0 for a smooth penalty. */
  separable?: Float64Array;
  /** Set if P is λ₁ Σ cⱼ|βⱼ| plus a fusion, or OSCAR's: the factors c, and the fusion's `layout`. */
  fused?: { factors: Float64Array; layout: FusionLayout };
  /** Set if `prox` and `label` also hold the coefficients within bounds. `value` ignores them. */
  bounded?: Bounds & {
    free: ProximalPenalty;
    proxWithin(bounds: Bounds, point: WasmFloat64, lambdas: Lambdas, result: WasmFloat64): void;
  };
}

/** A fusion as tensors know it: Σ eⱼ|βⱼ₊₁ − βⱼ| by its factors e, Σᵢ<ⱼ |βᵢ − βⱼ|, or a graph by its weighted D. */
export type FusionLayout = Float64Array | 'pairs' | SparseMatrix;

/** A sum of absolute differences between coefficients. */
export interface Fusion {
  layout: FusionLayout;
  value(coefficients: Float64Array): number;
  /**
   * Writes argmin ½‖x − values‖² + lambda · value(x) over `values`. A caller that will make 0 of all
   * results between `low` and `high` can say so, and the prox may then write 0 for them.
   */
  prox(values: WasmFloat64, lambda: number, low?: number, high?: number): void;
  /** As `Penalty.label`, for λ₂ > 0, but giving clusters at zero a number too. */
  label(coefficients: WasmFloat64, labels: Int32Array): number;
}
