import type { Lambdas, ProximalPenalty } from '../../penalties/types.js';
import { byProx } from './lambda-max/directions.js';
import { lambdaMaxima } from './lambda-max/index.js';
import { asElasticNet, type ElasticNet } from './active-set/elastic-net.js';
import { activeSetSolver } from './active-set/solver.js';
import { withDescent } from './descent/with-descent.js';
import { suitsWorkingSet, workingSetSolver } from './irls/elastic-net.js';
import { NewtonSolver } from './newton/index.js';
import { forAnyLoss } from './irls/index.js';
import { proximalGradientMethods } from './first-order/proximal-gradient.js';
import { onTensors } from './first-order/tensor-penalty.js';
import type { Estimator, LeastSquaresMethod, Problem, Solver, SolverContext } from './types.js';

/**
 * A score's IRLS ends once no predictor moves by this times the root of the gap: what is left is about the
 * square of a typical move. At 10, a Poisson score was 0.13% off.
 */
const LAST_MOVE = 3;
/**
 * The first guess at a λ₂ that fuses a chain or a graph is this far above the gradient, since one edge may
 * bear that of many columns. A judgement: a guess that is too low is a costly solve.
 */
const FUSION_HEADROOM = 100;

function solverOf(
  problem: Problem,
  penalty: ProximalPenalty,
  context: SolverContext,
  net = asElasticNet(penalty),
): Solver {
  const { gap, tolerance } = context;
  const method: LeastSquaresMethod = (squares, limits) => {
    const own = { ...limits, tolerance };
    const newton = (): NewtonSolver => new NewtonSolver(squares, penalty, own);
    return net && squares.design.centred.description
      ? activeSetSolver(squares, net, newton, own)
      : newton();
  };
  const lastMove = gap === undefined ? tolerance : LAST_MOVE * Math.sqrt(gap);
  return forAnyLoss(method, penalty)(problem, { ...context, tolerance: lastMove });
}

/** Everything that regression needs of a convex penalty, from its prox. */
export function proximalEstimator(penalty: ProximalPenalty): Estimator {
  // Writing Q out is costly, and a score seldom needs it.
  let described: { net?: ElasticNet } | undefined;
  const createSolver = withDescent(penalty, (problem, context) => {
    const { net } = (described ??= { net: asElasticNet(penalty) });
    return net && suitsWorkingSet(problem, net)
      ? workingSetSolver(problem, net, solverOf, context)
      : solverOf(problem, penalty, context, net);
  });
  const tensors = onTensors(penalty);
  const isLocal = penalty.fused && penalty.fused.layout !== 'pairs';
  const termScale = (name: keyof Lambdas): number =>
    name === 'lambda2' && isLocal ? 1 / FUSION_HEADROOM : 1;
  return {
    penalty,
    createSolver,
    firstOrder: tensors && proximalGradientMethods(tensors),
    ...lambdaMaxima(penalty, createSolver, byProx(penalty), termScale),
  };
}
