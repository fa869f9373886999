import { restartLanes } from '../../../../kernels/host/regression/active-set/index.js';
import type { NewtonSolver } from '../newton/index.js';
import type { LeastSquares, Solver, SolverContext } from '../types.js';
import { createLanes, type ElasticNet, solveCandidates } from './lanes.js';

/** The active-set method. `finisher` checks its answer, and takes over wherever it gives up. */
export function activeSetSolver(
  problem: LeastSquares,
  net: ElasticNet,
  finisher: NewtonSolver,
  context: SolverContext,
): Solver {
  const [lane] = createLanes([problem], net, context);
  /** The solution that the lane holds, with its factor. */
  let held: Float64Array | undefined;
  const correlateAll = (): void => {
    problem.design.centred.correlate(lane.residual, lane.correlations);
    lane.review();
  };
  return {
    async solve(lambdas, start) {
      // With no absolute term, the finisher has a single linear system to solve.
      if (lambdas.lambda1 === 0) return finisher.solve(lambdas, start);
      if (
        lane.setLambdas(lambdas.lambda1, lambdas.lambda2) ||
        !held ||
        start?.coefficients !== held
      ) {
        if (start) lane.coefficients.set(start.coefficients);
        else lane.coefficients.fill(0);
        restartLanes([lane]);
        correlateAll();
      }
      while ((await solveCandidates([lane], context)).length > 0) {
        correlateAll();
        if (!lane.isViolated) break;
      }
      const { coefficients } = lane;
      const reached = coefficients.every(Number.isFinite) ? { coefficients, intercept: 0 } : start;
      const solution = await finisher.solve(lambdas, reached, lane.rounds);
      const isHeld = lane.status === 'solved' && solution.iterations === lane.rounds;
      held = isHeld ? solution.coefficients : undefined;
      return solution;
    },
  };
}
