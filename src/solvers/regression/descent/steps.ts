// Proximal gradient steps on loss + ½βᵀQβ + P(β) in float64, each tried first at the Barzilai–Borwein
// length of the step before, and shortened until the objective is below its recent highest.
import type { WasmFloat64, WasmInt32 } from '../../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { largestMagnitude } from '../../../core/vector.js';
import type { ColumnProducts } from '../../../design/types.js';
import { addQuadraticProduct, quadraticBounds } from '../../../penalties/quadratic.js';
import type { Lambdas, ProximalPenalty, Quadratic } from '../../../penalties/types.js';
import { allColumns } from '../columns.js';
import { addOffset, feasible } from '../problem.js';
import type { Estimate, Problem } from '../types.js';
import { ImplicitStep } from './implicit-step.js';
import { Lengths } from './lengths.js';
import { ProxStep } from './prox-step.js';
import { RowFit } from './row-fit.js';
import { findSpike, leastSpike } from './spike.js';

/** A step must beat the highest of this many objectives, which lets long ones through. A judgement. */
const MEMORY = 10;
/** The most times that one step is shortened: more than the bits of a float64. */
const MAXIMUM_TRIALS = 60;
/** Differences this many times as stiff as the loss repay a sparse solve in each step. A judgement. */
const STIFF = 4;
/** Beside a lasso term such steps gain less each. At 500 × 1,000, plain ones were the quicker below about this. */
const STIFF_WITH_LASSO = 16;

export class Steps {
  coefficients: WasmFloat64;
  rows: RowFit;
  /** Minus the gradient of the smooth part, in the working columns. */
  descent: WasmFloat64;
  /** After a step, a subgradient of the whole objective in the working columns. */
  readonly subgradient: WasmFloat64;
  /** The loss's curvature along each column and along the intercept, were all rows to curve alike. */
  readonly curvatures: Float64Array;
  interceptCurvature = 0;
  /** The least curvature along any step at these lambdas, as a share of what `curvatures` would give. */
  flattest = 1;
  lambdas!: Lambdas;
  quadratic?: Quadratic;
  /** The columns that move. All others stay at 0. */
  working: WasmInt32;
  /** Set if no term of the penalty links two columns, so that some can be left out. */
  isSeparable = false;
  readonly allColumns: WasmInt32;

  private next: WasmFloat64;
  private previousDescent: WasmFloat64;
  private readonly move: WasmFloat64;
  /** Each column's step, for a `length` of 1. */
  private readonly metric: Float64Array;
  /** Measured from the start. */
  private objective = 0;
  /** Set if Q is solved with, and so is no part of the length. */
  private isImplicit = false;
  private bounds?: Float64Array;
  private implicit?: ImplicitStep;
  private readonly prox: ProxStep;
  private hasSoughtSpike = false;
  private length = 1;
  private lengths = new Lengths();
  private penaltyValue = 0;
  private recent: number[] = [];
  private nextRows: RowFit;
  private readonly pull: Float64Array;

  constructor(
    private readonly problem: Problem,
    private readonly penalty: ProximalPenalty,
    private readonly products: ColumnProducts,
    private readonly workspace: Workspace,
  ) {
    const { columns } = problem.design;
    const vectors = (count: number, length: number): WasmFloat64[] =>
      Array.from({ length: count }, () => workspace.float64(length));
    [this.coefficients, this.next, this.move, this.subgradient] = vectors(4, columns);
    [this.descent, this.previousDescent] = vectors(2, columns);
    [this.curvatures, this.metric, this.pull] = vectors(3, columns);
    [this.rows, this.nextRows] = [0, 1].map(() => new RowFit(problem, workspace));
    this.working = this.allColumns = allColumns(problem.design, workspace);
    this.prox = new ProxStep(penalty, this.move);
  }

  /** Starts afresh, with every column working. */
  moveTo(estimate: Estimate): void {
    const { coefficients, intercept } = feasible(estimate, this.penalty.bounded);
    for (let at = 0; at < coefficients.length; at++) {
      this.next[at] = this.coefficients[at] = coefficients[at];
    }
    this.quadratic = undefined;
    this.products.predict(this.allColumns, this.coefficients, this.rows.linear);
    addOffset(this.rows.linear, this.problem.offset);
    this.rows.settle(intercept);
    this.findAllDescents();
  }

  /** Every column must be working. */
  setLambdas(lambdas: Lambdas): void {
    const { penalty, curvatures, metric } = this;
    const { squaredNorms, totalWeight, rows, columns } = this.problem.design;
    this.addPull(1);
    this.lambdas = lambdas;
    const quadratic = (this.quadratic = penalty.quadratic?.(lambdas));
    this.isSeparable = Boolean(penalty.separable) && !quadratic?.differences && !quadratic?.mean;
    this.addPull(-1);

    const rowCurvature = this.rows.meanCurvature();
    const bounds = (this.bounds = quadratic && quadraticBounds(quadratic));
    let [least, largest] = [Infinity, 0];
    for (let at = 0; at < columns; at++) {
      curvatures[at] = rowCurvature * squaredNorms[at];
      if (curvatures[at] > 0 && curvatures[at] < least) least = curvatures[at];
      if (curvatures[at] > largest) largest = curvatures[at];
    }
    const isSmooth = penalty.separable?.every((factor) => lambdas.lambda1 * factor === 0) ?? false;
    const stiffest = bounds ? largestMagnitude(bounds) : 0;
    this.isImplicit =
      Boolean(penalty.separable && quadratic?.differences) &&
      !penalty.bounded &&
      stiffest > (isSmooth ? STIFF : STIFF_WITH_LASSO) * largest;
    // Steps in a wide ridge's own metric stay in the rows' span, where the problem is well conditioned.
    const isRidge =
      isSmooth && this.isSeparable && columns > rows && bounds?.every((bound) => bound > 0);
    for (let at = 0; at < columns; at++) {
      curvatures[at] ||= least;
      const stiffness = bounds && !this.isImplicit ? bounds[at] : 0;
      const own = isRidge ? (largest * stiffness) / stiffest : curvatures[at];
      // A prox that links columns takes one length for them all.
      metric[at] = 1 / (penalty.separable ? stiffness + own : largest);
    }
    this.interceptCurvature = rowCurvature * totalWeight;
    this.penaltyValue = penalty.value(this.coefficients, lambdas) - this.quadraticValue();
    this.recent = [(this.objective = 0)];
    this.flattest = this.length = 1;
    this.lengths = new Lengths();
    this.hasSoughtSpike = false;
    this.prox.forgetSpike(this.workspace);
  }

  /** The objective, with the loss taken as half of Pearson's statistic, which needs no logarithms. */
  get size(): number {
    const loss =
      (this.rows.squaredError() * this.problem.design.totalWeight) / this.interceptCurvature / 2;
    return loss + this.penaltyValue + this.quadraticValue();
  }

  /** How hard the smooth part pulls a coefficient away from 0, in a direction that it may take. */
  pullFromZero(column: number): number {
    const descent = this.descent[column];
    const bound = this.penalty.bounded?.[descent > 0 ? 'upper' : 'lower'][column];
    return bound === 0 ? 0 : Math.abs(descent);
  }

  /** Call this for a column at 0 that leaves the working set. */
  forget(column: number): void {
    this.next[column] = this.move[column] = 0;
  }

  /** Makes every column work. */
  findAllDescents(): void {
    this.working = this.allColumns;
    this.findDescent();
  }

  /** Returns false if no length leads down. */
  step(): boolean {
    const { working, move, metric, curvatures, descent, products } = this;
    const ceiling = Math.max(...this.recent);
    for (let trial = 0; trial < MAXIMUM_TRIALS; trial++) {
      const { length, next, coefficients, rows, nextRows } = this;
      const penaltyValue = this.findNext();
      if (penaltyValue === undefined) {
        this.length /= 2;
        continue;
      }
      const rise = (length * rows.interceptDescent) / this.interceptCurvature;
      let plainCurving = rise * rise * this.interceptCurvature;
      let [gain, distance] = [rise * rows.interceptDescent, plainCurving + this.prox.along ** 2];
      for (let index = 0; index < working.length; index++) {
        const at = working[index];
        const change = (move[at] = next[at] - coefficients[at]);
        gain += change * descent[at];
        distance += (change * change) / metric[at];
        plainCurving += change * change * curvatures[at];
      }

      products.predict(working, move, nextRows.linear);
      const lossCurving = nextRows.follow(rows, rise);
      const curving = lossCurving + 2 * this.quadraticValue(move);
      // The trapezium rule on the slopes spares a logarithm for each row.
      const objective = this.objective - gain + curving / 2 + penaltyValue - this.penaltyValue;
      const explicit = this.isImplicit ? lossCurving : curving;
      const natural = explicit > 0 ? distance / explicit : length;
      if (!(objective <= ceiling) && !(length <= natural)) {
        this.length = natural < length / 2 ? Math.max(natural, length / 10) : length / 2;
        continue;
      }

      [this.coefficients, this.next] = [next, coefficients];
      [this.rows, this.nextRows] = [nextRows, rows];
      [this.descent, this.previousDescent] = [this.previousDescent, descent];
      this.penaltyValue = penaltyValue;
      this.objective = objective;
      if (this.recent.push(objective) > MEMORY) this.recent.shift();
      if (curving > 0) this.flattest = Math.min(this.flattest, curving / plainCurving);
      this.findDescent();
      this.length = this.chooseLength(natural, curving / this.findSubgradient());
      return true;
    }
    return false;
  }

  /** Also returns the square of the step's change in the gradient, where it has moved. */
  private findSubgradient(): number {
    const { working, subgradient, descent, previousDescent, move, metric, length } = this;
    const { lambdas, coefficients } = this;
    const factors = this.isImplicit && this.penalty.separable;
    const { spike, along } = this.prox;
    let turning =
      (this.rows.interceptDescent - this.nextRows.interceptDescent) ** 2 / this.interceptCurvature;
    let [turnAlong, spikeCurvature] = [0, 1];
    for (let index = 0; index < working.length; index++) {
      const at = working[index];
      const turn = previousDescent[at] - descent[at];
      subgradient[at] = factors
        ? lambdas.lambda1 * factors[at] * Math.sign(coefficients[at]) - descent[at]
        : turn - (move[at] / metric[at] + (spike ? spike[at] * along : 0)) / length;
      if (move[at] === 0) continue;
      turning += turn * turn * metric[at];
      if (!spike) continue;
      turnAlong += turn * spike[at] * metric[at];
      spikeCurvature += spike[at] * spike[at] * metric[at];
    }
    return turning - turnAlong ** 2 / spikeCurvature;
  }

  private chooseLength(natural: number, shortest: number): number {
    if (this.isImplicit) return natural;
    const isSteep = shortest * leastSpike(this.problem.design, this.working.length) < 1;
    if (isSteep && !this.hasSoughtSpike && this.seekSpike()) return 1;
    return this.penalty.separable ? this.lengths.choose(natural, shortest) : natural;
  }

  /** Returns whether there is one. */
  private seekSpike(): boolean {
    const { working, products, metric, allColumns } = this;
    const { design } = this.problem;
    this.hasSoughtSpike = true;
    const rowCurvature = this.interceptCurvature / design.totalWeight;
    const turn = (at: number): number => this.previousDescent[at] - this.descent[at];
    const search = { design, products, working, metric, allColumns, rowCurvature, turn };
    this.prox.spike = findSpike(search, this.workspace);
    return Boolean(this.prox.spike);
  }

  /** Writes `next`, and returns P there. Undefined if it needs a shorter step. */
  private findNext(): number | undefined {
    const { working, coefficients, descent, metric, length, lambdas, next, workspace } = this;
    const problem = { working, coefficients, descent, metric, length, lambdas };
    if (!this.isImplicit) return this.prox.solve(problem, next);
    const quadratic = this.quadratic as Required<Quadratic>;
    const factors = this.penalty.separable as Float64Array;
    this.implicit ??= new ImplicitStep(quadratic.differences, factors, coefficients, workspace);
    return this.implicit.solve({ ...problem, quadratic, bounds: this.bounds! }, next);
  }

  private findDescent(): void {
    this.products.correlate(this.working, this.rows.residuals, this.descent);
    this.addPull(-1);
  }

  /** descent += sign · Qβ */
  private addPull(sign: number): void {
    if (!this.quadratic) return;
    const { working, descent } = this;
    const pull = this.timesQuadratic(this.coefficients);
    for (let index = 0; index < working.length; index++) {
      descent[working[index]] += sign * pull[working[index]];
    }
  }

  /** ½xᵀQx */
  private quadraticValue(x: Float64Array = this.coefficients): number {
    if (!this.quadratic) return 0;
    const { working } = this;
    const pull = this.timesQuadratic(x);
    let sum = 0;
    for (let index = 0; index < working.length; index++) {
      sum += x[working[index]] * pull[working[index]];
    }
    return sum / 2;
  }

  private timesQuadratic(x: Float64Array): Float64Array {
    const { working, pull } = this;
    const quadratic = this.quadratic as Quadratic;
    for (let index = 0; index < working.length; index++) {
      const at = working[index];
      pull[at] = this.isSeparable ? quadratic.diagonal[at] * x[at] : 0;
    }
    if (!this.isSeparable) addQuadraticProduct(quadratic, x, pull);
    return pull;
  }
}
