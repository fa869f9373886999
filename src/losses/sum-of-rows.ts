// Σ wᵢ loss(yᵢ, ηᵢ), over every column of y.
import { rowDerivatives } from '../../kernels/host/regression/row-slopes/index.js';
import { invalidInput } from '../core/errors.js';
import { rangeOf, weightedMean } from '../core/statistics.js';
import { repeated, sumOf, sumOfProducts, sumOver, tabulate } from '../core/vector.js';
import { eachIntercept, interceptOf } from './predictors.js';
import type {
  Loss,
  LossDefinition,
  LossRows,
  NullModel,
  NullQuestion,
  Predictors,
  RowLoss,
} from './types.js';

/**
 * The most steps towards an intercept. Bisection alone would have reached float64's precision by
 * then.
 */
const MAXIMUM_STEPS = 200;

/**
 * A Newton step this short is the last, since it leaves an error of about its square. Shorter ones
 * may be rounding, and would not shrink.
 */
const LAST_STEP = 1e-9;

/**
 * The `reach` of a loss with linear parts. With more, the working response would swamp the rest of
 * a step's objective in rounding.
 */
const STRAIGHT_REACH = 1e3;

/** Only the squared loss may have several outputs. */
export class SumOfRows implements Loss {
  readonly y: Float64Array;
  readonly weights: Float64Array;
  readonly outputs: number;
  readonly form: Loss['form'];
  readonly isQuadratic: boolean;
  readonly unit: number;
  readonly reach?: number;

  constructor(
    readonly definition: LossDefinition,
    private readonly row: RowLoss,
    { y, weights, outputs = 1 }: LossRows,
  ) {
    this.y = y;
    this.weights = weights;
    this.outputs = outputs;
    this.form = { kind: 'rows', row };
    this.isQuadratic = Boolean(row.isQuadratic);
    this.unit = row.unit ?? 1;
    this.reach = row.unit && STRAIGHT_REACH;
  }

  value(at: Predictors): number {
    return sumOfProducts(this.weights, this.rowValues(at));
  }

  rowValues({ linear, intercept }: Predictors): Float64Array {
    const { y, weights, row: loss } = this;
    const values = new Float64Array(weights.length);
    for (let output = 0, at = 0; output < this.outputs; output++) {
      const own = interceptOf(intercept, output);
      const [fromY, toLinear] = this.definition.isOfDifference ? [own, 0] : [0, own];
      for (let row = 0; row < weights.length; row++, at++)
        if (weights[row] > 0) values[row] += loss.value(y[at] - fromY, toLinear + linear[at]);
    }
    return values;
  }

  constant(): number {
    const { y, weights, row: loss } = this;
    return sumOver(weights.length, (row) => weights[row] * (loss.constant?.(y[row]) ?? 0));
  }

  residuals(at: Predictors, result: Float64Array): void {
    if (!this.isQuadratic) return this.derivatives('residual', at, result);
    const { y, weights } = this;
    for (let output = 0, place = 0; output < this.outputs; output++) {
      const own = interceptOf(at.intercept, output);
      for (let row = 0; row < weights.length; row++, place++)
        result[place] = weights[row] * (y[place] - own - at.linear[place]);
    }
  }

  curvatures(at: Predictors, result: Float64Array): void {
    if (this.isQuadratic) result.set(repeated(this.weights, this.outputs));
    else this.derivatives('curvature', at, result);
  }

  errors({ linear, intercept }: Predictors): Float64Array {
    const { y, weights, definition } = this;
    return tabulate(y.length, (at) => {
      const own = interceptOf(intercept, Math.floor(at / weights.length));
      return definition.isOfDifference
        ? y[at] - own - linear[at]
        : y[at] - definition.mean(own + linear[at]);
    });
  }

  harm(moves: Float64Array): number {
    const { separation } = this.row;
    if (!separation) return Infinity;
    let harm = 0;
    for (let row = 0; row < moves.length; row++) {
      const side = separation.side(this.y[row]);
      harm = Math.max(harm, side === 0 ? Math.abs(moves[row]) : -side * moves[row]);
    }
    return harm;
  }

  nullModel({ offset, hasIntercept, name }: NullQuestion): NullModel {
    const { y, weights, outputs, row } = this;
    const nullIntercept = eachIntercept(outputs, (output) => {
      if (!hasIntercept) return 0;
      if (!row.link) return this.bestIntercept(new Float64Array(y.length), ...rangeOf(y, weights));
      const mean = weightedMean(y.subarray(output * weights.length), weights);
      const plain = row.link(mean);
      if (row.separation && !Number.isFinite(plain))
        throw invalidInput(row.separation.noIntercept(name, mean));
      if (!offset || !Number.isFinite(plain)) return plain;
      const [least, largest] = rangeOf(offset, weights);
      return this.bestIntercept(offset, plain - largest, plain - least);
    });
    const curvatureBound =
      row.maximumCurvature < Infinity
        ? row.maximumCurvature
        : this.largestCurvature(interceptOf(nullIntercept, 0), offset);
    return { nullIntercept, curvatureBound };
  }

  private derivatives(
    name: 'residual' | 'curvature',
    { linear, intercept }: Predictors,
    result: Float64Array,
  ): void {
    const { y, weights, row: loss } = this;
    const own = interceptOf(intercept, 0);
    if (loss.kernel)
      return rowDerivatives(loss.kernel, name === 'curvature', this, linear, own, result);
    const formula = loss[name];
    // Skip rows of weight 0, whose means may overflow.
    for (let row = 0; row < y.length; row++)
      result[row] = weights[row] && weights[row] * formula(y[row], own + linear[row]);
  }

  /** Newton's method, safeguarded by bisection. */
  private bestIntercept(linear: Float64Array, low: number, high: number): number {
    const values = new Float64Array(linear.length);
    let [intercept, lastMove] = [(low + high) / 2, high - low];
    for (let step = 0; step < MAXIMUM_STEPS; step++) {
      this.residuals({ linear, intercept }, values);
      const descent = sumOf(values);
      if (descent > 0) low = intercept;
      else high = intercept;
      this.curvatures({ linear, intercept }, values);
      const newton = intercept + this.interceptStep(descent, sumOf(values));
      if (Math.abs(newton - intercept) <= LAST_STEP * this.unit) return newton;
      const isSound =
        newton >= low && newton <= high && Math.abs(newton - intercept) < lastMove / 2;
      const next = isSound ? newton : (low + high) / 2;
      lastMove = Math.abs(next - intercept);
      intercept = next;
      if (lastMove <= 4 * Number.EPSILON * Math.max(Math.abs(intercept), this.unit)) break;
    }
    return intercept;
  }

  /** Newton's step. Under a log link, the two sums determine the minimum exactly. */
  private interceptStep(descent: number, curvature: number): number {
    const { kernel } = this.row;
    if (typeof kernel !== 'object' || !('rate' in kernel)) return descent / curvature;
    return Math.log1p(descent / (curvature - (1 - kernel.rate) * descent));
  }

  /**
   * A curvature bound for a loss that has none: fits lie between the null model and y, or not far
   * outside.
   */
  private largestCurvature(intercept: number, offset?: Float64Array): number {
    const { y, weights, row: loss } = this;
    let largest = 0;
    for (let row = 0; row < y.length; row++) {
      if (weights[row] === 0) continue;
      const ofNull = loss.curvature(y[row], intercept + (offset?.[row] ?? 0));
      largest = Math.max(
        largest,
        ofNull,
        loss.curvature(y[row], loss.link?.(y[row]) ?? y[row]) || 0,
      );
    }
    return largest;
  }
}

/** The `LossDefinition` of a sum over rows that has no options. */
export function rowByRow(loss: RowLoss & Omit<LossDefinition, 'create'>): RowLoss & LossDefinition {
  const definition = {
    ...loss,
    create: (rows: LossRows): Loss => new SumOfRows(definition, loss, rows),
  };
  return definition;
}
