// The interior-point method, for fits that are only scored.
import { withScope } from '../../../core/run.js';
import type { PenaltyRows } from '../../../penalties/any-matrix.js';
import type { Penalty } from '../../../penalties/types.js';
import { repaysIterating } from '../design-system.js';
import { forAnyLoss } from '../irls/index.js';
import { nullEstimate } from '../problem.js';
import type { Problem, Solver, SolverContext } from '../types.js';
import { MovingModel } from './moving-model.js';
import { InteriorPointSolver } from './solver.js';

/** The solver's tolerance, as a share of the gap asked for: its own gap falls with the square of the error. A judgement. */
const GAP_SHARE = 1e-2;
/** How closely each of a step's two passes is solved. At 0.01 a grid at 500 × 1,000 took half as long again, for the same scores. */
const STEP_TOLERANCE = 0.1;

export function scoringSolver(
  problem: Problem,
  rows: PenaltyRows,
  penalty: Penalty,
  context: SolverContext,
  gap: number,
): Solver {
  const limits = { ...context, tolerance: gap * GAP_SHARE };
  const shortcuts = { stepTolerance: STEP_TOLERANCE };
  // A round of IRLS leaves an error of about the square of its move.
  const byIrls = forAnyLoss(
    (squares, { scope }) => new InteriorPointSolver(squares, rows, { ...limits, scope }, shortcuts),
    penalty,
  )(problem, { ...context, tolerance: Math.sqrt(gap) });
  if (problem.loss.isQuadratic || !repaysIterating(problem.design)) return byIrls;
  return {
    solve: (lambdas, warmStart = nullEstimate(problem)) =>
      withScope(async (scope) => {
        // With no λ₁ there may be no minimum, which only IRLS can tell.
        if (lambdas.lambda1 === 0) return byIrls.solve(lambdas, warmStart);
        const model = new MovingModel(problem, warmStart, scope);
        const own = { ...limits, scope };
        const solver = new InteriorPointSolver(model.current, rows, own, { ...shortcuts, model });
        const solution = await solver.solve(lambdas, warmStart);
        solution.intercept = model.current.interceptFor(solution.coefficients);
        if (solution.converged && model.isUpToDate) return solution;
        return byIrls.solve(lambdas, solution.converged ? solution : warmStart);
      }),
  };
}
