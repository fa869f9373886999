// The interior-point method, for fits that are only scored.
import { withScope } from '../../../core/run.js';
import type { PenaltyRows } from '../../../penalties/any-matrix.js';
import type { Lambdas, Penalty } from '../../../penalties/types.js';
import type { SparseMatrix } from '../../../structures/index.js';
import { repaysIterating } from '../../../linear-algebra/penalised-system.js';
import { forAnyLoss } from '../irls/index.js';
import { lossDescent, nullEstimate, inFloat32 } from '../problem.js';
import type { Estimate, Problem, Solution, Solver, SolverContext } from '../types.js';
import { MovingModel } from './moving-model.js';
import { InteriorPointSolver } from './solver.js';

/**
 * The solver's tolerance, as a share of the gap asked for. It is tighter because the solver's own
 * gap is only the square of the error.
 */
const GAP_SHARE = 1e-2;
/**
 * The relative residual to which each of a step's two passes is solved. A tighter one takes more
 * products for the same scores.
 */
const STEP_TOLERANCE = 0.2;

/** Whether the lasso term alone makes every coefficient 0. */
function isEmptiedBy(problem: Problem, terms: SparseMatrix, lambda1: number): boolean {
  if (terms.rows < terms.columns) return false;
  const descent = lossDescent(problem, nullEstimate(problem));
  return descent.every((pull, at) => Math.abs(pull) <= lambda1 * terms.values[at]);
}

export function scoringSolver(
  problem: Problem,
  rows: PenaltyRows,
  penalty: Penalty,
  context: SolverContext,
  gap: number,
): Solver {
  const limits = { ...context, tolerance: gap * GAP_SHARE };
  const shortcuts = { stepTolerance: STEP_TOLERANCE };
  // A round of IRLS leaves an error of about the square of its step.
  const byIrls = forAnyLoss(
    (squares, { scope }) => new InteriorPointSolver(squares, rows, { ...limits, scope }, shortcuts),
    penalty,
  )(problem, { ...context, tolerance: Math.sqrt(gap) });
  if (!repaysIterating(problem.design)) return byIrls;

  const float32Problem = inFloat32(problem, context.scope.workspace);
  const solveInFloat32 = (lambdas: Lambdas, warmStart: Estimate): Promise<Solution> =>
    withScope(async (scope) => {
      const model = float32Problem.loss.isQuadratic
        ? undefined
        : new MovingModel(float32Problem, warmStart, scope);
      const [squares, own] = [model?.current ?? float32Problem, { ...limits, scope }];
      const solver = new InteriorPointSolver(squares, rows, own, { ...shortcuts, model });
      const solution = await solver.solve(lambdas, warmStart);
      return {
        ...solution,
        intercept:
          model?.current.interceptFor(solution.coefficients) ?? float32Problem.nullIntercept,
        converged: solution.converged && (model?.isUpToDate ?? true),
      };
    });
  return {
    async solve(lambdas, warmStart = nullEstimate(problem)) {
      // With no λ₁ there may be no minimum, which only IRLS can detect.
      if (lambdas.lambda1 === 0 && !problem.loss.isQuadratic)
        return byIrls.solve(lambdas, warmStart);
      if (isEmptiedBy(float32Problem, rows.lambda1, lambdas.lambda1))
        return { ...nullEstimate(problem), converged: true, iterations: 0 };
      const solution = await solveInFloat32(lambdas, warmStart);
      if (solution.converged) return solution;
      return byIrls.solve(lambdas, solution.optimality! < gap ? solution : warmStart);
    },
  };
}
