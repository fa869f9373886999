import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { Problem } from '../types.js';

/** What an estimate makes of the rows. */
export class RowFit {
  /** X̃β + offset */
  readonly linear: WasmFloat64;
  /** wᵢ (yᵢ − mean(ηᵢ)) */
  readonly residuals: WasmFloat64;
  intercept = 0;
  /** Minus the loss's slope in the intercept, or 0 if there is none. */
  interceptDescent = 0;

  constructor(
    private readonly problem: Problem,
    workspace: Workspace,
  ) {
    this.linear = workspace.float64(problem.design.rows);
    this.residuals = workspace.float64(problem.design.rows);
  }

  /** Call this once `linear` has been written. */
  settle(intercept: number): void {
    const { linear, residuals } = this;
    const { y, loss, design } = this.problem;
    const { weights } = design;
    let sum = 0;
    if (loss.isQuadratic) {
      for (let row = 0; row < y.length; row++) {
        sum += residuals[row] = weights[row] * (y[row] - intercept - linear[row]);
      }
    } else {
      for (let row = 0; row < y.length; row++) {
        if (weights[row] === 0) continue;
        sum += residuals[row] = weights[row] * loss.residual(y[row], intercept + linear[row]);
      }
    }
    this.intercept = intercept;
    this.interceptDescent = design.intercept ? sum : 0;
  }

  /** Takes `linear` to hold the change from another fit. Returns the step's product with the change in the gradient. */
  follow(from: RowFit, rise: number): number {
    const { linear, residuals } = this;
    const { linear: earlier, residuals: before } = from;
    for (let row = 0; row < linear.length; row++) linear[row] += earlier[row];
    this.settle(from.intercept + rise);
    let sum = 0;
    for (let row = 0; row < linear.length; row++) {
      sum += (linear[row] - earlier[row] + rise) * (before[row] - residuals[row]);
    }
    return sum;
  }

  meanCurvature(): number {
    const { loss, design } = this.problem;
    if (loss.isQuadratic) return 1;
    let sum = 0;
    for (let row = 0; row < design.rows; row++) {
      if (design.weights[row] === 0) continue;
      sum += design.weights[row] * loss.curvature(this.intercept + this.linear[row]);
    }
    return sum / design.totalWeight;
  }

  /** Σ wᵢ (yᵢ − mean(ηᵢ))² */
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
