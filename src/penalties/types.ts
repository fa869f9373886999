import type { WasmFloat64 } from '../../kernels/runtime/wasm/array.js';
import type { Quadratic } from '../linear-algebra/quadratic.js';
import type { CheckedStructure, SparseMatrix } from '../structures/index.js';

export type { Quadratic };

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
  /** Present for every penalty whose λ₂ terms are rows of a D. For the group lasso, each row lists a group. */
  structure?: CheckedStructure;
  coefficientWeights?: Float64Array;
  fusionWeights?: Float64Array;
  /** In the original units. */
  bounds?: Bounds;
  /** One level of each factor whose dummies can trade a constant with the intercept. A fusion holds it at 0 unless λ₁ does. */
  references?: Int32Array;
  /** The classes or responses, whose coefficients follow one another. Left out, there is one. */
  outputs?: number;
  /** Set if a column's λ₁ term is the 2-norm of its coefficients in all outputs. */
  grouped?: boolean;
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

/** λ Σ w_g‖β_g‖₂. Each coefficient is in one group. */
export interface GroupNorms {
  lambda: keyof Lambdas;
  /** A row for each group, whose indices are its members. */
  groups: SparseMatrix;
  weights: Float64Array;
}

/** A penalty that is not polyhedral: a polyhedral `rest` plus group norms. */
export interface Curved {
  rest: ProximalPenalty;
  norms: GroupNorms[];
  /** Set if the prox is that of `rest` and then that of the norms. Otherwise it is iterated. */
  isComposed: boolean;
  /** The same norms beside another `rest`. */
  over(rest: ProximalPenalty): ProximalPenalty;
  /**
   * The same penalty with an inexact prox, if that is iterative. It is accurate enough for one
   * series of first-order steps.
   */
  inexact(): ProximalPenalty;
  /** Adds the gradient of the norms that are not 0 to `slopes`, and returns the penalty without those. */
  tangent(coefficients: Float64Array, lambdas: Lambdas, slopes: Float64Array): ProximalPenalty;
}

/**
 * A convex penalty P(β) + ½βᵀQβ, where P is a norm or seminorm. Unless it is `curved`, P is polyhedral: a sum
 * of absolute values of coefficients and of their differences (or sums), whose subgradients depend only
 * on signs and order.
 */
export interface ProximalPenalty extends Penalty {
  /** Writes argmin ½‖x − point‖² + P(x), with exact zeros and ties. The arrays are distinct. */
  prox(point: WasmFloat64, lambdas: Lambdas, result: WasmFloat64): void;
  /**
   * If P is a sum over blocks of coefficients: for each coefficient, the dual norm of its block's slopes. A
   * block stays at 0 while that is at most 1, and the largest is the dual norm of P. Bounds are ignored. A group
   * whose `coefficients` are not 0 gets Infinity, like a block with no penalty.
   */
  dualNorms?(slopes: Float64Array, lambdas: Lambdas, coefficients: Float64Array): Float64Array;
  quadratic?(lambdas: Lambdas): Quadratic;
  curved?: Curved;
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
  /** The factors of any terms |βⱼ|. They are part of `layout` and `value`, but are left out of `prox`. */
  anchors?: Float64Array;
  value(coefficients: Float64Array): number;
  /**
   * Writes argmin ½‖x − values‖² + lambda · value(x) over `values`. A caller that will set all
   * results between `low` and `high` to 0 can say so, and the prox may then write 0 for them.
   */
  prox(values: WasmFloat64, lambda: number, low?: number, high?: number): void;
  /** As `Penalty.label`, for λ₂ > 0, but giving clusters at zero a number too. */
  label(coefficients: WasmFloat64, labels: Int32Array): number;
}
