// The solvers of a convex penalty that has a prox, from the outside in:
//   pooled rows          where X repeats many
//   products of columns  where X is tall and sparse, or for the scores that steps leave where it is tall
//   a working set        where many columns can stay at 0 one by one, or group by group
//   first-order steps    for a fit that is only scored
//   IRLS                 for a loss other than the squared
//   the active set       for a lasso or elastic net
//   Newton's method      for all the rest, and for the proof
import { scaleBounds, withinBounds } from '../../penalties/bounds.js';
import { isRestrictable } from '../../penalties/blockwise.js';
import type { Lambdas, PenaltySettings, ProximalPenalty } from '../../penalties/types.js';
import { asElasticNet, type ElasticNet } from './active-set/elastic-net.js';
import { activeSetSolver } from './active-set/solver.js';
import { withDescent } from './descent/with-descent.js';
import { dualityGap } from './duality/gap.js';
import { proximalTerms } from './duality/terms.js';
import { proximalGradientMethods } from './first-order/proximal-gradient.js';
import { onTensors } from './first-order/tensor-penalty.js';
import { forAnyLoss } from './irls/index.js';
import { byProx } from './lambda-max/directions.js';
import { lambdaMaxima } from './lambda-max/index.js';
import { NewtonSolver } from './newton/index.js';
import { onPooledRows } from './pooled-rows.js';
import { isTallAndDense, isTallAndSparse, onProducts } from './tall-products.js';
import type { Estimator, FirstOrderFactory, LeastSquaresMethod, Problem } from './types.js';
import { onWorkingSets } from './working-set.js';

/**
 * For a scored fit, IRLS ends once no predictor moves by more than this times the square root of
 * the gap. The error left is about the square of a typical move. At 10, a Poisson score can miss
 * its 0.1% accuracy.
 */
const LAST_MOVE = 3;
/**
 * The first guess at a λ₂ that fuses a chain or a graph is this many times the gradient, since one
 * edge may carry the gradients of many columns. A guess that is too low costs a slow solve.
 */
const FUSION_HEADROOM = 100;
/** With fewer columns, a working set would save too little to be used. */
const MANY_COLUMNS = 200;
/**
 * The gap for a fold that needs exact ties and is solved on its Gram matrix. It is about the error
 * from the ridge added to that matrix.
 */
const FOLD_GAP = 1e-9;
/** Newton's tolerance for a score under group norms: a hundredth of its gap like the active set's, or more while a working set still grows. */
const curvedTolerance = (gap: number): number => gap * Math.max(0.01, 10 * gap);

type CreateSolver = Estimator['createSolver'];

/**
 * The exact solver. With `isNear`, each least-squares problem is replaced by a nearly equal one
 * built from its Gram matrix.
 */
function exactly(penalty: ProximalPenalty, isNear = false): CreateSolver {
  // Writing Q out is costly, and a score seldom needs it.
  let described: { net?: ElasticNet } | undefined;
  return (problem, context) => {
    const { gap, tolerance } = context;
    const { net } = (described ??= { net: asElasticNet(penalty) });
    const isReduced = isNear || (gap !== undefined && isTallAndDense(problem));
    const method: LeastSquaresMethod = (given, limits) => {
      const squares = isReduced ? onProducts(given, limits.scope.workspace) : given;
      const own = {
        ...limits,
        tolerance: tolerance ?? (penalty.curved && gap && curvedTolerance(gap)),
      };
      const newton = (): NewtonSolver => new NewtonSolver(squares, penalty, own);
      return net && squares.design.centred.description
        ? activeSetSolver(squares, net, newton, own)
        : newton();
    };
    const lastMove = gap === undefined ? tolerance : LAST_MOVE * Math.sqrt(gap);
    return forAnyLoss(method, penalty)(problem, { ...context, tolerance: lastMove });
  };
}

function solversOf(penalty: ProximalPenalty): CreateSolver {
  const narrowed = (
    solvers: (penalty: ProximalPenalty) => CreateSolver,
    suits: (problem: Problem) => boolean = () => true,
  ): CreateSolver => {
    const whole = solvers(penalty);
    return (problem, context) =>
      problem.design.columns >= MANY_COLUMNS && suits(problem) && isRestrictable(penalty)
        ? onWorkingSets(problem, penalty, solvers, context)
        : whole(problem, context);
  };
  if (penalty.curved)
    return narrowed((own) => withDescent(own.curved?.inexact() ?? own, exactly(own)));
  // For a lasso, first-order steps and the active set already work on a list of columns. Only IRLS
  // reads them all, so only it needs working sets.
  return withDescent(
    penalty,
    narrowed(exactly, ({ loss }) => !loss.isQuadratic && !penalty.bounded),
  );
}

/**
 * On a tall sparse X, a fit to the Gram matrix is accurate enough to score, and warm-starts an
 * exact fit.
 */
function withProducts(penalty: ProximalPenalty, usual: CreateSolver): CreateSolver {
  const nearly = exactly(penalty, true);
  return (problem, context) => {
    if (!isTallAndSparse(problem) || context.maxIterations !== undefined)
      return usual(problem, context);
    if (context.gap !== undefined) return nearly(problem, context);
    if (context.isFold && context.tolerance === undefined)
      return nearly(problem, { ...context, gap: FOLD_GAP });
    const [near, exact] = [
      nearly(problem, { ...context, needsDf: false }),
      usual(problem, context),
    ];
    return {
      async solve(lambdas, warmStart) {
        const start = await near.solve(lambdas, warmStart);
        const solution = await exact.solve(lambdas, start.converged ? start : warmStart);
        return { ...solution, iterations: start.iterations + solution.iterations };
      },
    };
  };
}

/** Everything that regression needs of a convex penalty, from its prox. */
export function proximalEstimator(
  penalty: ProximalPenalty,
): Estimator & Required<Pick<Estimator, 'dualityGap'>> {
  const createSolver = onPooledRows(withProducts(penalty, solversOf(penalty)));
  const tensors = onTensors(penalty);
  const { fused } = penalty.curved?.rest ?? penalty;
  const termScale = (name: keyof Lambdas): number =>
    name === 'lambda2' && fused && fused.layout !== 'pairs' ? 1 / FUSION_HEADROOM : 1;
  return {
    name: 'newton',
    penalty,
    createSolver,
    firstOrder: tensors && proximalGradientMethods(tensors),
    dualityGap: (problem, lambdas, estimate) =>
      dualityGap(problem, proximalTerms(penalty, lambdas), estimate),
    ...lambdaMaxima(penalty, createSolver, byProx(penalty), termScale),
  };
}

/** Bounds are in the original units, and each fold scales its columns anew. So each problem has a penalty of its own. */
export function withBounds(free: Estimator, settings: PenaltySettings): Estimator {
  const { bounds } = settings;
  if (!bounds) return free;
  const penalty = free.penalty as ProximalPenalty;
  const on = ({ design }: Problem): ReturnType<typeof proximalEstimator> =>
    proximalEstimator(withinBounds(penalty, scaleBounds(bounds, design.scales)));
  const held =
    (method: FirstOrderFactory): FirstOrderFactory =>
    (problems, context) =>
      method(
        problems,
        context,
        problems.map(({ design }) => scaleBounds(bounds, design.scales)),
      );
  const methods = Object.entries(free.firstOrder ?? {});
  return {
    ...free,
    firstOrder: Object.fromEntries(methods.map(([name, method]) => [name, held(method)])),
    createSolver: (problem, context) => on(problem).createSolver(problem, context),
    dualityGap: (problem, ...rest) => on(problem).dualityGap(problem, ...rest),
    lambda1Max: (problem, lambda2, context) => on(problem).lambda1Max(problem, lambda2, context),
    lambda2Max: (problem, context) => on(problem).lambda2Max(problem, context),
  };
}
