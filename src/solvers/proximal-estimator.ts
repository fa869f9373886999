import type { ProximalPenalty } from '../penalties/types.js';
import { largestLambda } from './grid-tops.js';
import { activeSetBatch } from './lasso/batch.js';
import { asElasticNet } from './lasso/lanes.js';
import { activeSetSolver } from './lasso/solver.js';
import { suitsWorkingSet, workingSetSolver } from './lasso/working-set.js';
import { NewtonSolver } from './newton/index.js';
import { forAnyLoss } from './reweighting.js';
import { proximalSearches } from './search/proximal-gradient.js';
import { tensorProx } from './search/tensor-penalty.js';
import type { Estimator, LeastSquaresMethod, Problem, Solver, SolverContext } from './types.js';

function solverOf(
  problem: Problem,
  penalty: ProximalPenalty,
  context: SolverContext,
  net = asElasticNet(penalty),
): Solver {
  const method: LeastSquaresMethod = (squares, own) => {
    const finisher = new NewtonSolver(squares, penalty, own);
    return net ? activeSetSolver(squares, net, finisher, own) : finisher;
  };
  return forAnyLoss(method, penalty)(problem, context);
}

/** Everything that regression needs of a convex penalty, from its prox. */
export function proximalEstimator(penalty: ProximalPenalty): Estimator {
  const net = asElasticNet(penalty);
  const createSolver: Estimator['createSolver'] = (problem, context) =>
    net && suitsWorkingSet(problem, net)
      ? workingSetSolver(problem, net, solverOf, context)
      : solverOf(problem, penalty, context, net);
  return {
    penalty,
    createSolver,
    createBatch: net && ((problems, context) => activeSetBatch(problems, net, context)),
    searches: proximalSearches({
      quadratic: penalty.quadratic,
      proxFor: (strengths, size, scope) => tensorProx(penalty, strengths, size, scope),
    }),
    largestLambda1: (problem, lambda2, context) =>
      largestLambda('lambda1', { lambda1: 0, lambda2 }, penalty, createSolver, problem, context),
    largestLambda2: (problem, context) =>
      largestLambda('lambda2', { lambda1: 0, lambda2: 0 }, penalty, createSolver, problem, context),
  };
}
