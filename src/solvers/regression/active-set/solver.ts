import { restartActiveSets } from '../../../../kernels/host/regression/active-set/index.js';
import type { NewtonSolver } from '../newton/index.js';
import type { LeastSquares, Solver, SolverContext } from '../types.js';
import { createActiveSets, type ElasticNet, solveCandidates } from './states.js';

/** The active-set method. `finisher` checks its answer, and takes over wherever it gives up. */
export function activeSetSolver(
  problem: LeastSquares,
  net: ElasticNet,
  finisher: NewtonSolver,
  context: SolverContext,
): Solver {
  const [state] = createActiveSets([problem], net, context);
  /** The solution that the active set holds, with its factor. */
  let held: Float64Array | undefined;
  const correlateAll = (): void => {
    problem.design.centred.correlate(state.residual, state.correlations);
    state.review();
  };
  return {
    async solve(lambdas, warmStart) {
      // With no absolute term, the finisher has a single linear system to solve.
      if (lambdas.lambda1 === 0) return finisher.solve(lambdas, warmStart);
      if (
        state.setLambdas(lambdas.lambda1, lambdas.lambda2) ||
        !held ||
        warmStart?.coefficients !== held
      ) {
        if (warmStart) state.coefficients.set(warmStart.coefficients);
        else state.coefficients.fill(0);
        restartActiveSets([state]);
        correlateAll();
      }
      while ((await solveCandidates([state], context)).length > 0) {
        correlateAll();
        if (!state.isViolated) break;
      }
      const { coefficients } = state;
      const reached = coefficients.every(Number.isFinite)
        ? { coefficients, intercept: 0 }
        : warmStart;
      const solution = await finisher.solve(lambdas, reached, state.rounds);
      const isHeld = state.status === 'solved' && solution.iterations === state.rounds;
      held = isHeld ? solution.coefficients : undefined;
      return solution;
    },
  };
}
