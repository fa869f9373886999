import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { Intercept, Predictors } from '../../../losses/index.js';
import { interceptOf, sumByOutput } from '../../../losses/predictors.js';
import type { Problem } from '../types.js';

/** An estimate's predictors, and the loss's gradient in them. */
export class RowFit implements Predictors {
  /** X̃β + offset */
  readonly linear: WasmFloat64;
  /** Minus the gradient. */
  readonly residuals: WasmFloat64;
  readonly intercept: Float64Array;
  /** Minus the loss's slope in each intercept, or 0 if there are none. */
  readonly interceptDescent: Float64Array;
  /** The sum of its squares. */
  interceptSquares = 0;

  constructor(
    private readonly problem: Problem,
    workspace: Workspace,
  ) {
    this.linear = workspace.float64(problem.design.rows);
    this.residuals = workspace.float64(problem.design.rows);
    this.intercept = new Float64Array(problem.loss.outputs);
    this.interceptDescent = new Float64Array(problem.loss.outputs);
  }

  /** Call this once `linear` has been written. */
  settle(given: Intercept): void {
    const { intercept, interceptDescent, residuals, problem } = this;
    for (let at = 0; at < intercept.length; at++) intercept[at] = interceptOf(given, at);
    problem.loss.residuals(this, residuals);
    if (problem.design.intercept) sumByOutput(residuals, interceptDescent);
    this.interceptSquares = 0;
    for (let at = 0; at < intercept.length; at++)
      this.interceptSquares += interceptDescent[at] ** 2;
  }

  /**
   * Takes `linear` to hold the change from another fit, whose intercepts move by `step` times their descent.
   * Returns the whole change's product with that in the gradient.
   */
  follow(from: RowFit, step: number): number {
    const { linear, residuals, intercept, interceptDescent } = this;
    const { linear: earlier, residuals: before, interceptDescent: descent } = from;
    for (let row = 0; row < linear.length; row++) linear[row] += earlier[row];
    for (let at = 0; at < intercept.length; at++)
      intercept[at] = from.intercept[at] + step * descent[at];
    this.settle(intercept);
    let sum = 0;
    for (let row = 0; row < linear.length; row++)
      sum += (linear[row] - earlier[row]) * (before[row] - residuals[row]);
    for (let at = 0; at < intercept.length; at++)
      sum += step * descent[at] * (descent[at] - interceptDescent[at]);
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
