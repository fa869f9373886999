// Minimises a squared loss + λ₁ Σ cⱼ|βⱼ| + λ₂‖Dβ‖₁ for any D, in float64: interior-point steps
// until the vanishing rows stand out, then an exact solve with those rows held at 0.
import { type PenaltyRows, rowsInForce } from '../../../penalties/any-matrix.js';
import type { Lambdas } from '../../../penalties/types.js';
import { DEFAULT_TOLERANCE } from '../newton/optimality.js';
import { largestMagnitude } from '../../../core/vector.js';
import { PenalisedSystem } from '../../../linear-algebra/penalised-system.js';
import type { Estimate, LeastSquares, Solution, Solver, SolverContext } from '../types.js';
import { followPath, type Polished } from './follow-path.js';
import type { MovingModel } from './moving-model.js';
import { nullity } from './polish.js';
import { type Subproblem, type Smooth, smoothPart } from './subproblem.js';

/**
 * The default `maxIterations`. It allows ten attempts of 40 steps, where one usually takes 10 to
 * 30.
 */
const DEFAULT_ITERATIONS = 400;
/**
 * A lambda far above the gradient loses the gradient in rounding, and its exact size seldom
 * matters. So lambdas are capped at one of these multiples of the largest gradient. The next is
 * tried only if a capped row fails to vanish.
 */
const CEILINGS = [1e1, 1e5, 1e9, 1e13, 1e17];
/**
 * Lambdas are at least this share of the gradient, to prevent overflow. It is about ε², and changes
 * no digit of the result.
 */
const FLOOR = 1e-32;
/**
 * A second attempt softens the rows: under its whole lambda, a row may miss 0 by this share of a
 * typical coefficient, which is a few rounding errors.
 */
const GIVE = 1e-15;

export interface Shortcuts {
  /**
   * Lets conjugate gradients solve a large system, to this tolerance. The gap is then no longer a
   * proof.
   */
  stepTolerance?: number;
  /**
   * The quadratic model that the problem comes from. It is updated at each step for as long as
   * conjugate gradients are in use.
   */
  model?: MovingModel;
}

export class InteriorPointSolver implements Solver {
  /** Keyed by which lambdas are above 0, since the rows of a lambda of 0 must be left out. */
  private readonly systems = new Map<string, Pick<Subproblem, 'matrix' | 'system'>>();
  private readonly smooth: Smooth;
  private iterations = 0;

  constructor(
    private readonly problem: LeastSquares,
    private readonly rows: PenaltyRows,
    private readonly context: SolverContext,
    private readonly shortcuts: Shortcuts = {},
  ) {
    this.smooth = smoothPart(problem, context.scope.workspace);
  }

  async solve(lambdas: Lambdas, start?: Estimate): Promise<Solution> {
    const { tolerance = DEFAULT_TOLERANCE, needsDf } = this.context;
    this.iterations = 0;
    let best = await this.attempt(lambdas, 0, start?.coefficients);
    if (best.optimality > tolerance) {
      // Where the solution is not unique, rounding keeps it moving, and exact equalities turn that
      // into huge multipliers. Softened rows avoid this, but they would bias a long smooth chain,
      // so they are tried second.
      const second = await this.attempt(lambdas, GIVE);
      if (second.optimality < best.optimality) best = second;
    }
    const { coefficients, signs, optimality, obstacle } = best;
    const df = needsDf ? nullity(this.systemFor(lambdas), signs, coefficients) : undefined;
    const converged = optimality <= tolerance;
    return {
      coefficients,
      intercept: 0,
      converged,
      iterations: this.iterations,
      optimality,
      obstacle,
      df,
    };
  }

  private async attempt(lambdas: Lambdas, give: number, start?: Float64Array): Promise<Polished> {
    const { run, tolerance = DEFAULT_TOLERANCE, maxIterations = DEFAULT_ITERATIONS } = this.context;
    // A second attempt starts at the lowest ceiling, where the multipliers have least room to stray.
    for (let level = give > 0 ? 0 : 1; ; level++) {
      const subproblem = this.subproblemAt(lambdas, CEILINGS[level], give);
      const limits = { tolerance, maxIterations: maxIterations - this.iterations };
      const { iterations, ...polished } = await followPath(subproblem, limits, run, start);
      this.iterations += iterations;
      // Lambdas are capped at the ceiling. A row that vanishes under the cap also vanishes under
      // its full lambda.
      const resists = polished.signs.some(
        (sign, row) => sign !== 0 && subproblem.bounds[row] < this.lambdaOf(row, lambdas),
      );
      if (!resists) return polished;
      if (level === CEILINGS.length - 1) return { ...polished, optimality: 1 };
    }
  }

  private lambdaOf(row: number, { lambda1, lambda2 }: Lambdas): number {
    return lambda1 > 0 && row < this.rows.lambda1.rows ? lambda1 : lambda2;
  }

  private systemFor(lambdas: Lambdas): Pick<Subproblem, 'matrix' | 'system'> {
    const { problem, rows, systems, context } = this;
    const key = [lambdas.lambda1 > 0, lambdas.lambda2 > 0].join();
    let built = systems.get(key);
    if (!built) {
      const matrix = rowsInForce(rows, lambdas);
      built = {
        matrix,
        system: new PenalisedSystem(
          context.scope.workspace,
          matrix,
          problem.design,
          this.shortcuts.stepTolerance,
        ),
      };
      systems.set(key, built);
    }
    return built;
  }

  private subproblemAt(lambdas: Lambdas, ceiling: number, give: number): Subproblem {
    const { smooth } = this;
    const { matrix, system } = this.systemFor(lambdas);
    const { rows, starts, values } = matrix;
    const widest = largestMagnitude(smooth.columnNorms);
    const [bounds, compliance] = [new Float64Array(rows), new Float64Array(rows)];
    for (let row = 0; row < rows; row++) {
      let size = 0;
      for (let at = starts[row]; at < starts[row + 1]; at++) size += Math.abs(values[at]);
      const unit = (smooth.responseNorm * widest) / size;
      bounds[row] = Math.min(Math.max(this.lambdaOf(row, lambdas), unit * FLOOR), unit * ceiling);
      compliance[row] = (give * size * smooth.responseNorm) / widest / bounds[row];
    }
    const subproblem: Subproblem = { smooth, matrix, system, bounds, compliance };
    const { model, stepTolerance } = this.shortcuts;
    if (!model) return subproblem;
    subproblem.remodel = (coefficients) => {
      model.isUpToDate &&= subproblem.system.isIterating;
      if (!model.isUpToDate) return;
      model.moveTo(coefficients);
      const { current, workspace } = model;
      subproblem.smooth = smoothPart(current, workspace);
      subproblem.system = new PenalisedSystem(
        workspace,
        matrix,
        current.design,
        stepTolerance,
        system.qr,
      );
    };
    return subproblem;
  }
}
