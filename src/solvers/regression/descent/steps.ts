// Proximal gradient steps on loss + ½βᵀQβ + P(β) in float64, with a non-monotone line search: a
// step starts at the Barzilai–Borwein length, and is shortened until the objective is below its
// recent maximum.
import { addMultiple, dot } from '../../../../kernels/host/linear-algebra/dense/index.js';
import { StepColumns } from '../../../../kernels/host/regression/descent/index.js';
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { largestMagnitude } from '../../../core/vector.js';
import type { ColumnProducts } from '../../../design/types.js';
import { addQuadraticProduct, quadraticBounds } from '../../../linear-algebra/quadratic.js';
import { inMetric } from '../../../penalties/blockwise.js';
import type { Lambdas, ProximalPenalty, Quadratic } from '../../../penalties/types.js';
import { allColumns } from '../../../design/columns.js';
import { addOffset, feasible } from '../problem.js';
import type { Estimate, Problem } from '../types.js';
import { isWithin, linkedLevels, separateLevels, subtractLevels } from './class-levels.js';
import { BlockSpikes } from './block-spikes.js';
import { ImplicitStep } from './implicit-step.js';
import { Lengths } from './lengths.js';
import { ProxStep } from './prox-step.js';
import { RowFit } from './row-fit.js';
import { RowMetric } from './row-metric.js';
import { findSpike, leastSpike } from './spike.js';

/**
 * A step must beat the highest of this many recent objectives. A longer memory lets more long steps
 * through.
 */
const MEMORY = 10;
/** The most times that one step is shortened: more than the bits of a float64. */
const MAXIMUM_TRIALS = 60;
/**
 * Steps treat Q implicitly, at the cost of a sparse solve each, once its differences curve this
 * many times as much as the loss.
 */
const STIFF = 4;
/**
 * The same threshold with a lasso term, where implicit steps gain less. Measured at 500 × 1,000.
 */
const STIFF_WITH_LASSO = 16;
/**
 * Under a fusion, only long Barzilai–Borwein lengths are used until the line search has rejected
 * this many. Short lengths slow easy problems, but help hard ones.
 */
const MANY_REFUSALS = 3;
/** The steps between two common shifts of the classes (see class-levels.ts). */
const LEVELLING = 4;

export class Steps {
  readonly columns: StepColumns;
  rows: RowFit;
  /** The squared norm of the intercepts' gradient, in the inverse metric. */
  interceptSquares = 0;
  /**
   * The least curvature along any step at these lambdas, relative to that of the Hessian's
   * diagonal.
   */
  flattest = 1;
  /** The largest entry of the Hessian's diagonal. */
  largestCurvature = 1;
  lambdas!: Lambdas;
  quadratic?: Quadratic;
  /** Set if no term of the penalty links two columns, so that a working set can be used. */
  isSeparable = false;

  /** Relative to its value at the start. */
  private objective = 0;
  /** Set if steps treat Q implicitly, so that it does not limit their length. */
  private isImplicit = false;
  private bounds?: Float64Array;
  private implicit?: ImplicitStep;
  private readonly prox: ProxStep;
  private hasSoughtSpike = false;
  private count = 0;
  private length = 1;
  private refusals = 0;
  private lengths = new Lengths();
  private penaltyValue = 0;
  private recent: number[] = [];
  private nextRows: RowFit;
  private readonly rowMetric: RowMetric;
  private readonly change: WasmFloat64;
  private pull?: WasmFloat64;

  constructor(
    private readonly problem: Problem,
    private readonly penalty: ProximalPenalty,
    private readonly products: ColumnProducts,
    private readonly workspace: Workspace,
  ) {
    const { separable, fused, bounded } = penalty;
    const terms = {
      factors: separable ?? fused?.factors,
      lower: bounded?.lower,
      upper: bounded?.upper,
    };
    this.columns = new StepColumns(allColumns(problem.design, workspace), terms, workspace);
    this.rowMetric = new RowMetric(problem, workspace);
    this.rows = new RowFit(problem, this.rowMetric, workspace);
    this.nextRows = new RowFit(problem, this.rowMetric, workspace);
    this.change = workspace.uninitialised(Float64Array, problem.design.rows);
    this.prox = new ProxStep(penalty, this.columns);
  }

  /** Restarts from an estimate, with every column in the working set. */
  moveTo(estimate: Estimate): void {
    const { columns } = this;
    const { coefficients, intercept } = feasible(estimate, this.penalty.bounded);
    columns.coefficients.set(coefficients);
    columns.next.set(coefficients);
    this.quadratic = undefined;
    this.products.predict(columns.all, columns.coefficients, this.rows.linear);
    addOffset(this.rows.linear, this.problem.offset);
    this.rows.update(intercept);
    columns.workOn(columns.all);
    if (!this.rowMetric.recentres) this.findDescent();
  }

  /** Every column must be in the working set. */
  setLambdas(lambdas: Lambdas): void {
    const { penalty, columns, rowMetric } = this;
    rowMetric.measure(this.rows);
    if (rowMetric.recentres) this.findDescent();
    this.addPull(1);
    this.lambdas = lambdas;
    const quadratic = (this.quadratic = penalty.quadratic?.(lambdas));
    if (quadratic) columns.setDiagonal(quadratic.diagonal);
    this.isSeparable = Boolean(penalty.separable) && !quadratic?.differences && !quadratic?.mean;
    this.addPull(-1);

    this.largestCurvature = columns.setCurvatures(rowMetric.squaredNorms, rowMetric.mean);
    this.chooseMetric(this.largestCurvature);
    this.measureIntercepts();
    this.penaltyValue = penalty.separable
      ? lambdas.lambda1 * columns.lassoValue()
      : penalty.value(columns.coefficients, lambdas) - this.quadraticValue();
    this.recent = [(this.objective = 0)];
    this.flattest = this.length = 1;
    this.lengths = new Lengths();
    this.refusals = 0;
    this.hasSoughtSpike = false;
    columns.setSpike(undefined);
    this.prox.along = 0;
  }

  /** The objective, with the loss taken as half of Pearson's statistic, which needs no logarithms. */
  get size(): number {
    const loss = this.rows.squaredError() / this.rowMetric.mean / 2;
    return loss + this.penaltyValue + this.quadraticValue();
  }

  /** Puts every column in the working set, and finds its gradient. */
  findAllDescents(): void {
    this.columns.workOn(this.columns.all);
    this.findDescent();
  }

  /** Takes one step. Returns false if no step length lowers the objective. */
  step(): boolean {
    const { columns, products } = this;
    if (this.problem.loss.definition.ignoresCommonShift && this.count++ % LEVELLING === 0)
      this.level();
    const ceiling = Math.max(...this.recent);
    for (let trial = 0; trial < MAXIMUM_TRIALS; trial++) {
      const { length, rows, nextRows } = this;
      const penaltyValue = this.findNext();
      if (penaltyValue === undefined) {
        this.length /= 2;
        continue;
      }
      const riseCurving = length * length * this.interceptSquares;
      const move = columns.measureMove();
      const gain = move.gain + length * this.interceptSquares;
      const distance = move.distance + riseCurving + this.prox.along ** 2;

      products.predict(columns.working, columns.move, this.change);
      const lossCurving = nextRows.follow(rows, this.change, length);
      const curving = lossCurving + 2 * this.quadraticValue(columns.move);
      // Estimate the loss's change by the trapezium rule on its slopes, which saves a logarithm for
      // each row.
      const objective = this.objective - gain + curving / 2 + penaltyValue - this.penaltyValue;
      const explicit = this.isImplicit ? lossCurving : curving;
      const natural = explicit > 0 ? distance / explicit : length;
      if (!(objective <= ceiling) && !(length <= natural)) {
        this.length = natural < length / 2 ? Math.max(natural, length / 10) : length / 2;
        this.refusals++;
        continue;
      }

      columns.advance();
      this.rows = nextRows;
      this.nextRows = rows;
      this.measureIntercepts();
      this.penaltyValue = penaltyValue;
      this.objective = objective;
      if (this.recent.push(objective) > MEMORY) this.recent.shift();
      if (curving > 0)
        this.flattest = Math.min(this.flattest, curving / (move.curving + riseCurving));
      this.findDescent();
      if (this.isImplicit) columns.findLassoSubgradient(this.lambdas.lambda1);
      this.length = this.isImplicit ? natural : this.chooseLength(natural, curving / this.turn());
      return true;
    }
    return false;
  }

  /** Shifts all classes alike, where that lowers the penalty. The loss and its gradient stay as they are. */
  private level(): void {
    const { columns, penalty, lambdas, quadratic } = this;
    const { coefficients, move: shifted } = columns;
    const { outputs } = this.problem.loss;
    const terms = {
      lambda1: lambdas.lambda1,
      factors: penalty.separable!,
      ridge: quadratic?.diagonal,
    };
    const candidates = this.isSeparable
      ? [separateLevels(coefficients, columns.working, outputs, terms)]
      : linkedLevels(coefficients, outputs);
    let before: number | undefined;
    for (const levels of candidates.filter((own) => largestMagnitude(own) > 0)) {
      subtractLevels(coefficients, levels, shifted);
      const value = penalty.value(shifted, lambdas);
      const gain = (before ??= penalty.value(coefficients, lambdas)) - value;
      if (gain > 0 && isWithin(shifted, penalty.bounded)) {
        this.addPull(1);
        coefficients.set(shifted);
        this.addPull(-1);
        this.objective -= gain;
        before = value;
        this.penaltyValue = value - this.quadraticValue();
      }
      shifted.fill(0);
    }
  }

  /** `largest` is the largest entry of the Hessian's diagonal. */
  private chooseMetric(largest: number): void {
    const { penalty, columns, quadratic, lambdas } = this;
    const { separable } = penalty;
    const { design } = this.problem;
    const bounds = (this.bounds = quadratic && quadraticBounds(quadratic));
    const isSmooth = separable && (lambdas.lambda1 === 0 || largestMagnitude(separable) === 0);
    const stiffest = bounds ? largestMagnitude(bounds) : 0;
    this.isImplicit =
      Boolean(separable && quadratic?.differences) &&
      !penalty.bounded &&
      stiffest > (isSmooth ? STIFF : STIFF_WITH_LASSO) * largest;
    // For a wide ridge, steps in the penalty's own metric stay in the span of the rows, where the
    // problem is well conditioned.
    const isRidge =
      isSmooth && this.isSeparable && design.columns > design.rows && bounds?.includes(0) === false;
    // A prox that links columns needs one step length for them all.
    const hasBlocks = penalty.curved?.isComposed;
    if (!separable && !hasBlocks) columns.metric.fill(1 / largest);
    else columns.setMetric(this.isImplicit ? undefined : bounds, isRidge ? largest / stiffest : 0);
    if (hasBlocks) this.prox.scaled = inMetric(penalty, columns.metric);
  }

  /**
   * Updates the subgradient. Returns the squared norm of the last step's change in the gradient.
   */
  private turn(): number {
    const [now, before] = [this.rows.interceptDescent, this.nextRows.interceptDescent];
    const ofIntercepts = this.rowMetric.square((at) => now[at] - before[at]);
    return ofIntercepts + this.columns.turn(this.length, this.prox.along);
  }

  private chooseLength(natural: number, shortest: number): number {
    const isSteep =
      !this.rowMetric.recentres &&
      shortest * leastSpike(this.problem.design, this.columns.working.length) < 1;
    if (isSteep && !this.hasSoughtSpike && this.seekSpike()) return 1;
    return this.penalty.separable || this.prox.scaled || this.refusals >= MANY_REFUSALS
      ? this.lengths.choose(natural, shortest)
      : natural;
  }

  /** Returns whether a spike was found. */
  private seekSpike(): boolean {
    const { columns, products } = this;
    const { design } = this.problem;
    this.hasSoughtSpike = true;
    const rowCurvature = this.rowMetric.mean;
    columns.setSpike(findSpike({ design, products, columns, rowCurvature }, this.workspace));
    const { blocks } = design.matrix;
    if (columns.spike && blocks) this.prox.blockSpikes = new BlockSpikes(columns, blocks);
    return Boolean(columns.spike);
  }

  /** Writes `next`, and returns P there. Undefined if it needs a shorter step. */
  private findNext(): number | undefined {
    const { length, lambdas, workspace } = this;
    if (!this.isImplicit) return this.prox.solve(length, lambdas);
    const { coefficients, descent, metric, next } = this.columns;
    const quadratic = this.quadratic as Required<Quadratic>;
    const factors = this.penalty.separable as Float64Array;
    const bounds = this.bounds as Float64Array;
    this.implicit ??= new ImplicitStep(quadratic.differences, factors, coefficients, workspace);
    return this.implicit.solve(
      { coefficients, descent, metric, length, lambdas, quadratic, bounds },
      next,
    );
  }

  private measureIntercepts(): void {
    const { interceptDescent } = this.rows;
    this.interceptSquares = this.rowMetric.square((at) => interceptDescent[at]);
  }

  private findDescent(): void {
    const { working, descent } = this.columns;
    const { residuals, interceptDescent } = this.rows;
    this.products.correlate(working, this.rowMetric.centre(residuals, interceptDescent), descent);
    this.addPull(-1);
  }

  /** descent += sign · Qβ */
  private addPull(sign: number): void {
    const { columns } = this;
    if (!this.quadratic) return;
    if (this.isSeparable) columns.addDiagonalPull(sign);
    else addMultiple(columns.descent, sign, this.timesQuadratic(columns.coefficients));
  }

  /** ½xᵀQx */
  private quadraticValue(x = this.columns.coefficients): number {
    if (!this.quadratic) return 0;
    return (this.isSeparable ? this.columns.diagonalValue(x) : dot(x, this.timesQuadratic(x))) / 2;
  }

  private timesQuadratic(x: Float64Array): WasmFloat64 {
    const pull = (this.pull ??= this.workspace.float64(x.length));
    addQuadraticProduct(this.quadratic as Quadratic, x, pull.fill(0));
    return pull;
  }
}
