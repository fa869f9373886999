// The rows' curvatures, as the step's metric models them. With one output, all rows get the same.
//
// A class's loss curves only in the rows near its boundary, whose mean is far from the mean of all
// rows. That couples its intercept to all of its coefficients, and slows the steps. So with several
// classes, the columns are centred with the rows' curvatures as weights.
import { addMultiple, dot } from '../../../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import { withWorkspace, type Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { Predictors } from '../../../losses/index.js';
import { meanCurvature } from '../problem.js';
import type { Problem } from '../types.js';

/**
 * Each row gets at least this share of the mean curvature, since a flat row may start to curve. On
 * 1,000 digits, 0.05 to 0.3 did equally well.
 */
const EVEN_SHARE = 0.1;

export class RowMetric {
  /** The rows' total curvature over their total weight. */
  mean = 1;
  /** The curvature along each intercept. */
  readonly totals: Float64Array;
  /** The curvature along each column, over `mean`. */
  readonly squaredNorms: WasmFloat64;
  private readonly own?: { curvatures: WasmFloat64; centred: WasmFloat64 };
  private readonly ones: WasmFloat64;

  constructor(
    private readonly problem: Problem,
    workspace: Workspace,
  ) {
    const { design, loss } = problem;
    const isUneven = loss.outputs > 1 && !loss.isQuadratic;
    this.totals = new Float64Array(loss.outputs);
    this.ones = workspace.uninitialised(Float64Array, loss.weights.length).fill(1);
    this.squaredNorms = isUneven ? workspace.float64(design.columns) : design.squaredNorms;
    if (isUneven)
      this.own = {
        curvatures: workspace.float64(design.rows),
        centred: workspace.float64(design.rows),
      };
  }

  /** Whether `measure` changes the centring, and so the gradient in the coefficients. */
  get recentres(): boolean {
    return this.own !== undefined;
  }

  measure(at: Predictors): void {
    const { problem, own, totals, squaredNorms } = this;
    const { design, loss } = problem;
    const mean = (this.mean = meanCurvature(problem, at));
    totals.fill(mean * design.totalWeight);
    if (!own) return;
    loss.curvatures(at, own.curvatures);
    addMultiple(own.curvatures, EVEN_SHARE * mean, design.weights);
    this.sum(own.curvatures, totals);
    withWorkspace((workspace) => {
      const norms = design.withWeights(own.curvatures, workspace).squaredNorms;
      addMultiple(squaredNorms.fill(0), 1 / mean, norms);
    });
  }

  /** Writes the sum of each output's values. */
  sum(values: WasmFloat64, sums: Float64Array): void {
    for (let at = 0; at < sums.length; at++) sums[at] = dot(this.ones, this.part(values, at));
  }

  /** The squared norm of a gradient in the intercepts, in the inverse metric. */
  square(slope: (output: number) => number): number {
    let sum = 0;
    for (let at = 0; at < this.totals.length; at++) sum += slope(at) ** 2 / this.totals[at];
    return sum;
  }

  /**
   * An intercept's change in a step, given its own `pull` (the step length times its negative
   * gradient) and the coefficients' `change` in the predictors.
   */
  rise(output: number, pull: number, change: WasmFloat64): number {
    const { own } = this;
    const drift =
      own && this.problem.design.intercept
        ? dot(this.part(own.curvatures, output), this.part(change, output))
        : 0;
    return (pull - drift) / this.totals[output];
  }

  /**
   * The residuals less the part that the intercepts will absorb, given each output's sum of them.
   */
  centre(residuals: WasmFloat64, sums: Float64Array): WasmFloat64 {
    const { own, totals } = this;
    if (!own) return residuals;
    own.centred.set(residuals);
    for (let at = 0; at < sums.length; at++)
      addMultiple(
        this.part(own.centred, at),
        -sums[at] / totals[at],
        this.part(own.curvatures, at),
      );
    return own.centred;
  }

  private part(values: WasmFloat64, output: number): WasmFloat64 {
    const { length } = this.ones;
    return values.length === length
      ? values
      : values.subarray(output * length, (output + 1) * length);
  }
}
