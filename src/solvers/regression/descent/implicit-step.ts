// A proximal step that treats the quadratic term Q exactly, however ill-conditioned it is. It
// approaches the move m that minimises ½mᵀ(Q + diag(damping))m − descentᵀm + λ₁ Σ cⱼ|xⱼ|, where x =
// β + m.
//
// It is Chan, Golub and Mulet's primal–dual Newton method, on |x|u = x for the subgradients u of
// the absolute values. A coefficient that has crossed 0 is pulled back by a quadratic term (a
// spring), which stiffens as it nears 0. Fixing it at 0 at once, as an active set would, often
// cycles.
import type { StepColumns } from '../../../../kernels/host/regression/descent/index.js';
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { PenalisedSystem } from '../../../linear-algebra/penalised-system.js';
import type { Lambdas, Quadratic } from '../../../penalties/types.js';
import type { SparseMatrix } from '../../../structures/index.js';
import { addNormalProduct } from '../../../structures/sparse.js';

/**
 * A coefficient is held at 0 by a spring this many times its damping, which is far stiffer than any
 * Q.
 */
const RIGID = 1e30;
/**
 * A step ends at the first solve that lowers its objective, since more solves save few steps. It
 * gives up after this many.
 */
const MOST_SOLVES = 10;

/** Every column must be in the working set. A column's damping is 1 / (length · metric). */
export interface ImplicitProblem extends Pick<StepColumns, 'coefficients' | 'descent' | 'metric'> {
  length: number;
  lambdas: Lambdas;
  quadratic: Quadratic;
  /** An upper bound on each row's part in Q's curvature. */
  bounds: Float64Array;
}

export class ImplicitStep {
  private readonly system: PenalisedSystem;
  /**
   * The subgradients u. A coefficient at 0 is held there while its u is strictly between −1 and 1.
   */
  private readonly slopes: Float64Array;
  private readonly springs: Float64Array;
  private readonly ridge: Float64Array;
  private readonly pull: Float64Array;
  private readonly move: WasmFloat64;
  private readonly stiffness: Float64Array;

  constructor(
    private readonly differences: SparseMatrix,
    private readonly factors: Float64Array,
    start: Float64Array,
    workspace: Workspace,
  ) {
    const { rows, columns } = differences;
    this.system = new PenalisedSystem(workspace, differences);
    [this.springs, this.ridge, this.pull, this.move] = [0, 1, 2, 3].map(() =>
      workspace.float64(columns),
    );
    this.slopes = workspace.float64(start.map(Math.sign));
    this.stiffness = workspace.float64(rows);
  }

  /** Writes x, and returns the lasso term's value there. Undefined if x is no better than β. */
  solve(problem: ImplicitProblem, x: Float64Array): number | undefined {
    x.set(problem.coefficients);
    this.stiffness.fill(problem.quadratic.scale);
    for (let solves = 1; solves <= MOST_SOLVES; solves++) {
      this.findMove(problem, x);
      if (!this.follow(problem, x) && !(this.gain(problem, x) > 0)) continue;
      let sum = 0;
      for (let at = 0; at < x.length; at++) sum += this.factors[at] * Math.abs(x[at]);
      return problem.lambdas.lambda1 * sum;
    }
    return undefined;
  }

  private findMove(problem: ImplicitProblem, x: Float64Array): void {
    const { slopes, springs, ridge, move, factors, system } = this;
    const { coefficients, descent, quadratic, metric, length } = problem;
    const { lambda1 } = problem.lambdas;
    for (let at = 0; at < x.length; at++) {
      const threshold = lambda1 * factors[at];
      const damping = 1 / (length * metric[at]);
      const sign = Math.sign(x[at] || slopes[at]);
      const isHeld = x[at] === 0 && threshold > 0 && Math.abs(slopes[at]) < 1;
      const spring = isHeld ? RIGID * damping : x[at] && (threshold * (sign - slopes[at])) / x[at];
      springs[at] = spring;
      ridge[at] = quadratic.diagonal[at] + damping + spring;
      move[at] = descent[at] - threshold * sign + spring * (x[at] - coefficients[at]);
    }
    system.factor(this.stiffness, ridge);
    system.solve(move);
  }

  /** Takes the move. Returns whether x is now the minimum. */
  private follow(problem: ImplicitProblem, x: Float64Array): boolean {
    const { slopes, springs, pull, move, factors } = this;
    const { coefficients, descent, quadratic, bounds, metric, length } = problem;
    const { lambda1 } = problem.lambdas;
    if (lambda1 > 0) addNormalProduct(this.differences, quadratic.scale, move, pull.fill(0));
    let isMinimum = true;
    for (let at = 0; at < x.length; at++) {
      const threshold = lambda1 * factors[at];
      const isHeld = x[at] === 0 && springs[at] > 0;
      const sign = Math.sign(x[at] || slopes[at]);
      const next = isHeld ? 0 : coefficients[at] + move[at];
      if (threshold === 0) {
        x[at] = next;
        continue;
      }
      const own = quadratic.diagonal[at] + 1 / (length * metric[at]);
      const slope = isHeld
        ? (descent[at] - pull[at] - own * move[at]) / threshold
        : sign + (springs[at] * (next - x[at])) / threshold;
      slopes[at] = Math.max(-1, Math.min(slope, 1));
      const slack = threshold * (1 - slopes[at] * Math.sign(next));
      // Set the coefficient to 0 once its spring is stiffer than Q.
      x[at] = slack > bounds[at] * Math.abs(next) ? 0 : next;
      if (x[at] === 0 && !isHeld) slopes[at] = 0;
      isMinimum &&= isHeld ? Math.abs(slope) <= 1 : springs[at] === 0 && slack === 0;
    }
    return isMinimum;
  }

  /** How much lower the step's objective is at x than at β. */
  private gain(problem: ImplicitProblem, x: Float64Array): number {
    const { pull, move, factors } = this;
    const { coefficients, descent, quadratic, metric, length } = problem;
    const { lambda1 } = problem.lambdas;
    for (let at = 0; at < x.length; at++) {
      move[at] = x[at] - coefficients[at];
      pull[at] = (quadratic.diagonal[at] + 1 / (length * metric[at])) * move[at];
    }
    addNormalProduct(this.differences, quadratic.scale, move, pull);
    let sum = 0;
    for (let at = 0; at < x.length; at++) {
      const growth = Math.abs(x[at]) - Math.abs(coefficients[at]);
      sum += move[at] * (descent[at] - pull[at] / 2) - lambda1 * factors[at] * growth;
    }
    return sum;
  }
}
