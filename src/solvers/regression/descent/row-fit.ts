import { addMultiple, dot } from '../../../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { Intercept, Predictors } from '../../../losses/index.js';
import { interceptOf } from '../../../losses/predictors.js';
import type { Problem } from '../types.js';
import type { RowMetric } from './row-metric.js';

/** An estimate's predictors, and the loss's gradient in them. */
export class RowFit implements Predictors {
  /** X̃β + offset */
  readonly linear: WasmFloat64;
  /** Minus the gradient. */
  readonly residuals: WasmFloat64;
  readonly intercept: Float64Array;
  /** Minus the loss's slope in each intercept, or 0 if there are none. */
  readonly interceptDescent: Float64Array;

  constructor(
    private readonly problem: Problem,
    private readonly metric: RowMetric,
    workspace: Workspace,
  ) {
    this.linear = workspace.float64(problem.design.rows);
    this.residuals = workspace.float64(problem.design.rows);
    this.intercept = new Float64Array(problem.loss.outputs);
    this.interceptDescent = new Float64Array(problem.loss.outputs);
  }

  /** Sets the intercepts and updates the residuals. Call it after writing `linear`. */
  update(given: Intercept): void {
    const { intercept, interceptDescent, residuals, problem } = this;
    for (let at = 0; at < intercept.length; at++) intercept[at] = interceptOf(given, at);
    problem.loss.residuals(this, residuals);
    if (problem.design.intercept) this.metric.sum(residuals, interceptDescent);
  }

  /** Moves from another fit by a `change` in `linear`, and a step of this length in the intercepts. Returns the whole move's product with the change in the gradient. */
  follow(from: RowFit, change: WasmFloat64, length: number): number {
    const { linear, residuals, intercept, interceptDescent, metric } = this;
    linear.set(from.linear);
    addMultiple(linear, 1, change);
    for (let at = 0; at < intercept.length; at++)
      intercept[at] =
        from.intercept[at] + metric.rise(at, length * from.interceptDescent[at], change);
    this.update(intercept);
    let sum = dot(change, from.residuals) - dot(change, residuals);
    for (let at = 0; at < intercept.length; at++)
      sum +=
        (intercept[at] - from.intercept[at]) * (from.interceptDescent[at] - interceptDescent[at]);
    return sum;
  }

  /** Σ residualᵢ² / wᵢ */
  squaredError(): number {
    const { residuals } = this;
    const { weights } = this.problem.design;
    let sum = 0;
    for (let row = 0; row < residuals.length; row++) {
      if (residuals[row] !== 0) sum += residuals[row] ** 2 / weights[row];
    }
    return sum;
  }
}
