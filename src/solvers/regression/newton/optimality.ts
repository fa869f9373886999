// How far a point is from optimal: the shortest vector in −(∇f + ∂P), which is 0 at the minimum only.
//
// ∂P depends only on signs and order, so the point is replaced by its signed ranks, spaced like the
// gradient g. The vector is then prox(ranks − g) − ranks, whatever the scales of the coefficients.
// A group norm that is not 0 is smooth, and counts as part of g.
import { dot } from '../../../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { addQuadraticProduct, quadraticBounds } from '../../../linear-algebra/quadratic.js';
import { clip, unbounded } from '../../../penalties/bounds.js';
import type { Lambdas, ProximalPenalty, Quadratic } from '../../../penalties/types.js';
import { squaresGradient } from '../problem.js';
import type { LeastSquares } from '../types.js';
import { Face } from './face.js';
import { largestMagnitude, tabulate } from '../../../core/vector.js';
import { scaleLambdas } from '../scale.js';

/**
 * The largest `optimality` that counts as converged: below any statistical error, and well above
 * rounding.
 */
export const DEFAULT_TOLERANCE = 1e-9;
/**
 * The error allowed in a float64 gradient, relative to the terms that it sums: 45 times machine
 * epsilon.
 */
const GRADIENT_ROUNDING = 1e-14;
/**
 * An objective below this share of that at β = 0 counts as 0. The residuals are then 1e-10 of y.
 */
export const OBJECTIVE_FLOOR = 1e-20;

function firstNotBelow(sorted: Float64Array, value: number): number {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A point of a penalised least-squares problem, with what is known of it after `measure`. */
export class MeasuredPoint {
  readonly coefficients: WasmFloat64;
  /** Of the smooth part, Q included. */
  readonly gradient: WasmFloat64;
  /**
   * The shortest vector in −(∇f + ∂P). It is exact as long as it is no longer than the gradient.
   */
  readonly descent: WasmFloat64;
  /** The largest entry of `descent` relative to the gradient's, with an allowance for rounding. */
  optimality = Infinity;
  /** About how far above its minimum the objective is, if the violations put down to rounding are real. */
  estimatedGap = 0;
  /** The objective at β = 0. */
  readonly nullObjective: number;
  /** Bounds on the diagonal of AᵀA + Q. */
  squares: Float64Array;
  /** The loss, without the penalty. */
  private loss = Infinity;
  /** The error in the length of the residual, in its mean from the rounded centres, and in the prox. */
  private errors = { residual: 0, mean: 0, prox: 0 };
  private readonly face: Face;
  private readonly residual: WasmFloat64;
  private readonly ranks: Float64Array;
  private readonly shifted: WasmFloat64;

  constructor(
    private readonly problem: LeastSquares,
    private readonly penalty: ProximalPenalty,
    private readonly tolerance: number,
    workspace: Workspace,
  ) {
    const { rows, columns } = problem.design;
    this.nullObjective = dot(problem.response, problem.response) / 2;
    this.squares = problem.design.squaredNorms;
    this.coefficients = workspace.float64(columns);
    this.gradient = workspace.float64(columns);
    this.descent = workspace.float64(columns);
    this.ranks = workspace.float64(columns);
    this.shifted = workspace.float64(columns);
    this.residual = workspace.float64(rows);
    this.face = new Face(unbounded(penalty), columns, workspace);
  }

  get isOptimal(): boolean {
    return this.optimality <= this.tolerance;
  }

  /** The largest coefficient or, in a nearly empty model, the size of one that would explain y. */
  get scale(): number {
    const squares = largestMagnitude(this.problem.design.squaredNorms) || Infinity;
    return Math.max(largestMagnitude(this.coefficients), Math.sqrt(this.nullObjective / squares));
  }

  get residualNoise(): number {
    return this.errors.residual;
  }

  copy(source: MeasuredPoint): void {
    this.coefficients.set(source.coefficients);
    this.gradient.set(source.gradient);
    this.descent.set(source.descent);
    this.optimality = source.optimality;
    this.estimatedGap = source.estimatedGap;
    this.loss = source.loss;
    this.squares = source.squares;
    this.errors = source.errors;
  }

  /** How far rounding may have moved an entry of `descent`. An empty column's slope is exactly 0. */
  noise(at: number): number {
    const { errors, squares } = this;
    const { design } = this.problem;
    const fromMean = errors.mean * design.totalWeight * design.centerError(at);
    return squares[at] && errors.residual * Math.sqrt(squares[at]) + fromMean + errors.prox;
  }

  objective(lambdas: Lambdas): number {
    return this.loss + this.penalty.value(this.coefficients, lambdas);
  }

  /**
   * Compares objectives. Huge coefficients can hide any violation in their rounding, but the
   * objective still shows it.
   */
  isNoWorseThan(objective: number, lambdas: Lambdas): boolean {
    return this.objective(lambdas) <= objective * (1 + 1e-9) + OBJECTIVE_FLOOR * this.nullObjective;
  }

  keepWithinBounds(): void {
    if (this.penalty.bounded) clip(this.coefficients, this.penalty.bounded);
  }

  /** Call this whenever the coefficients have changed. */
  measure(lambdas: Lambdas, quadratic?: Quadratic): void {
    const { coefficients, gradient, residual } = this;
    this.keepWithinBounds();
    this.loss = squaresGradient(this.problem, coefficients, residual, gradient);
    if (quadratic) addQuadraticProduct(quadratic, coefficients, gradient);
    this.checkOptimality(lambdas, quadratic);
    this.errors.mean = this.problem.design.meanError(coefficients);
  }

  /** As `measure`, once the caller has written a `gradient` of that precision. */
  adoptGradient(loss: number, precision: number, lambdas: Lambdas, quadratic?: Quadratic): void {
    this.loss = loss;
    this.checkOptimality(lambdas, quadratic, precision);
  }

  /** As `measure`, for when only the absolute terms' lambdas have changed. */
  checkOptimality(lambdas: Lambdas, quadratic?: Quadratic, precision = GRADIENT_ROUNDING): void {
    const { coefficients, gradient, descent, ranks, shifted, face } = this;
    const { design } = this.problem;
    const { columns } = design;
    const bounds = quadratic && quadraticBounds(quadratic);
    const { squaredNorms } = design;
    const squares = bounds
      ? tabulate(columns, (at) => bounds[at] + squaredNorms[at])
      : squaredNorms;
    let terms = 2 * this.nullObjective;
    for (let at = 0; at < columns; at++) terms += squares[at] * coefficients[at] ** 2;
    const rounding = precision * Math.sqrt(terms);
    const steepest = largestMagnitude(gradient);
    shifted.set(gradient);
    const tangent = this.penalty.curved?.tangent(coefficients, lambdas, shifted);
    const reach = tangent ? Math.max(largestMagnitude(shifted), steepest) : steepest;
    const spacing = 4 * reach + 1e3 * rounding * Math.sqrt(largestMagnitude(squares));

    face.moveTo(coefficients, lambdas);
    const highest = this.rank(spacing);
    for (let at = 0; at < columns; at++) shifted[at] = ranks[at] - shifted[at];
    this.proxOfRanks(tangent ?? this.penalty, scaleLambdas(lambdas, 1));

    // Every member of a cluster gets the rounding error of its largest column.
    const clusterSquares = new Array<number>(face.rows).fill(0);
    for (let at = 0; at < columns; at++) {
      const label = face.labels[at];
      if (label >= 0) clusterSquares[label] = Math.max(clusterSquares[label], squares[at]);
    }
    let [optimality, estimatedGap, total, excessAtZero] = [0, 0, 0, 0];
    for (let at = 0; at < columns; at++) {
      descent[at] -= ranks[at];
      total += Math.abs(coefficients[at]);
      if (descent[at] === 0) continue;
      const label = face.labels[at];
      const norm = Math.sqrt(label >= 0 ? clusterSquares[label] : squares[at]);
      const noise = rounding * norm + GRADIENT_ROUNDING * highest;
      const violation = Math.abs(descent[at]) / (steepest + noise / this.tolerance);
      optimality = Math.max(optimality, violation);
      const excess = Math.max(Math.abs(descent[at]) - this.tolerance * steepest, 0);
      if (label < 0) excessAtZero = Math.max(excessAtZero, excess);
      else estimatedGap += excess * Math.abs(coefficients[at]);
    }
    this.optimality = optimality;
    this.squares = squares;
    this.errors = { residual: rounding, mean: 0, prox: Number.EPSILON * highest };
    this.estimatedGap = estimatedGap + excessAtZero * total;
  }

  /** Only an active bound counts, and it is moved to its coefficient's rank. */
  private proxOfRanks(penalty: ProximalPenalty, lambdas: Lambdas): void {
    const { coefficients, ranks, shifted, descent } = this;
    if (!penalty.bounded) return penalty.prox(shifted, lambdas, descent);
    const reached = (bounds: Float64Array, none: number): Float64Array =>
      bounds.map((bound, at) => (coefficients[at] === bound ? ranks[at] : none));
    const { lower, upper, proxWithin } = penalty.bounded;
    const near = { lower: reached(lower, -Infinity), upper: reached(upper, Infinity) };
    proxWithin(near, shifted, lambdas, descent);
  }

  /** Writes the signed ranks, and returns the highest. */
  private rank(spacing: number): number {
    const { coefficients, ranks } = this;
    const { rows, starts, indices, labels } = this.face;
    if ((this.penalty.curved?.rest ?? this.penalty).separable) {
      for (let at = 0; at < ranks.length; at++) ranks[at] = Math.sign(coefficients[at]) * spacing;
      return spacing;
    }
    const magnitudes = new Float64Array(rows);
    for (let row = 0; row < rows; row++) {
      magnitudes[row] = Math.abs(coefficients[indices[starts[row]]]);
    }
    const sorted = magnitudes.slice().sort();
    for (let row = 0; row < rows; row++) {
      magnitudes[row] = spacing * (1 + firstNotBelow(sorted, magnitudes[row]));
    }
    for (let at = 0; at < ranks.length; at++) {
      ranks[at] = labels[at] < 0 ? 0 : Math.sign(coefficients[at]) * magnitudes[labels[at]];
    }
    return spacing * rows;
  }
}
