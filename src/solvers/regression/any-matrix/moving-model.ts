// The interior-point method gains little from a warm start, so each round of IRLS costs it a whole solve.
// For a score it renews the loss's quadratic model at each of its own steps instead.
import { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { Scope } from '../../../core/run.js';
import { quadraticModel } from '../irls/index.js';
import type { Estimate, Problem } from '../types.js';

export class MovingModel {
  current: ReturnType<typeof quadraticModel>;
  /** Lasts as long as `current`. */
  workspace = new Workspace();
  /** Unset once a step has had to do without a new model. */
  isUpToDate = true;

  constructor(
    private readonly problem: Problem,
    start: Estimate,
    scope: Scope,
  ) {
    scope.onDispose(() => this.workspace.dispose());
    // The solver keeps the first.
    this.current = quadraticModel(problem, start, scope.workspace);
  }

  moveTo(coefficients: Float64Array): void {
    const intercept = this.current.interceptFor(coefficients);
    this.workspace.dispose();
    this.workspace = new Workspace();
    this.current = quadraticModel(this.problem, { coefficients, intercept }, this.workspace);
  }
}
