// The interior-point method gains little from a warm start, so each round of IRLS costs it a whole
// solve. For a fit that is only scored, it instead updates the loss's quadratic model at each of
// its own steps.
import { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { Scope } from '../../../core/run.js';
import { quadraticModel } from '../irls/index.js';
import type { Estimate, Problem } from '../types.js';

export class MovingModel {
  current: ReturnType<typeof quadraticModel>;
  /** Holds the arrays of `current`. */
  workspace = new Workspace();
  /** False once a step has been taken without updating the model. */
  isUpToDate = true;

  constructor(
    private readonly problem: Problem,
    start: Estimate,
    scope: Scope,
  ) {
    scope.onDispose(() => this.workspace.dispose());
    // The solver keeps a reference to the first model, so that one lives in the outer scope.
    this.current = quadraticModel(problem, start, scope.workspace);
  }

  moveTo(coefficients: Float64Array): void {
    const intercept = this.current.interceptFor(coefficients);
    this.workspace.dispose();
    this.workspace = new Workspace();
    this.current = quadraticModel(this.problem, { coefficients, intercept }, this.workspace);
  }
}
