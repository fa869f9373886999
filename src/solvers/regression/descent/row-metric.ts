// How much steps take each row to curve. Under one output, all curve alike.
//
// A class curves only in the rows near its boundary, whose mean lies far from that of all rows. Its intercept then
// works against all of its coefficients at once. So there, steps centre the columns by the rows' own curvatures.
// On 1,000 digits, that saved 40% of them.
import { addMultiple, dot } from '../../../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import { withWorkspace, type Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { Predictors } from '../../../losses/index.js';
import { meanCurvature } from '../problem.js';
import type { Problem } from '../types.js';

/** Each row keeps this share of the mean curvature, since those that have none yet may gain some. On 1,000 digits, 0.05 to 0.3 did as well. */
const EVEN_SHARE = 0.1;

export class RowMetric {
  /** The mean of the rows' curvatures, over their weights. */
  mean = 1;
  /** The curvature along each intercept. */
  readonly totals: Float64Array;
  /** That along each column, over `mean`. */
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

  /** Whether a new measurement changes the gradient in the coefficients. */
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

  /** The square of some slopes of the intercepts, in the inverse metric. */
  square(slope: (output: number) => number): number {
    let sum = 0;
    for (let at = 0; at < this.totals.length; at++) sum += slope(at) ** 2 / this.totals[at];
    return sum;
  }

  /** How far an intercept moves under a pull, while the coefficients make a change in the predictors. */
  rise(output: number, pull: number, change: WasmFloat64): number {
    const { own } = this;
    const drift =
      own && this.problem.design.intercept
        ? dot(this.part(own.curvatures, output), this.part(change, output))
        : 0;
    return (pull - drift) / this.totals[output];
  }

  /** The residuals less what the intercepts will take up, given their `sums`. */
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
