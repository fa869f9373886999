import { ActiveSet } from '../../../../kernels/host/regression/active-set/index.js';
import { areFinite } from '../../../../kernels/host/regression/design/index.js';
import { dot } from '../../../../kernels/host/linear-algebra/dense/index.js';
import type { WasmArray } from '../../../../kernels/runtime/wasm/array.js';
import { largestMagnitude } from '../../../core/vector.js';
import { inWorkspace } from '../../../structures/index.js';
import type { NewtonSolver } from '../newton/index.js';
import { DEFAULT_TOLERANCE } from '../newton/optimality.js';
import type { LeastSquares, Solver, SolverContext } from '../types.js';
import type { ElasticNet } from './elastic-net.js';
import { quickCorrelations } from './screen.js';

/**
 * With more active columns, Newton's method takes over, since it uses all threads. The Cholesky
 * factor is 32 MiB at this size.
 */
const MAXIMUM_ACTIVE = 2048;
/**
 * The same limit for a sparse X, whose cheap products make Newton's method the faster much sooner.
 */
const MAXIMUM_SPARSE_ACTIVE = 128;
/**
 * A lasso has no more active columns than rows. This is room for columns that enter before others
 * leave.
 */
const SPARE_PLACES = 16;
/**
 * The most rounds at one lambda. After that the method is assumed to be cycling, and Newton's
 * method takes over.
 */
const DEFAULT_ROUNDS = 2000;

/**
 * A fit that is only scored checks its optimality conditions in float32, and skips Newton's method.
 * That needs λ₁ above this share of the largest possible correlation, and is limited to this many
 * checks at one lambda, since rounding could keep them failing.
 */
const [LEAST_FLOAT32_LAMBDA, FLOAT32_REVIEWS] = [1e-3, 4];

/**
 * The tolerance of a fit that is only scored, as a share of its duality gap. At 1, a column that
 * should enter can be missed, which moves the score on highly correlated data.
 */
const GAP_SHARE = 0.01;

/** The design must have a `description`. */
function createActiveSet(
  { design, response }: LeastSquares,
  { factors, quadratic }: ElasticNet,
  {
    scope: { workspace },
    gap,
    tolerance = gap ? gap * GAP_SHARE : DEFAULT_TOLERANCE,
  }: SolverContext,
): ActiveSet {
  const { rows, columns } = design;
  const needed =
    quadratic.values.length > 0 ? Math.max(3 * rows, MAXIMUM_ACTIVE / 2) : rows + SPARE_PLACES;
  const capacity = Math.min(
    columns,
    needed,
    design.pattern ? MAXIMUM_SPARSE_ACTIVE : MAXIMUM_ACTIVE,
  );
  const problem = {
    description: design.centred.description as WasmArray,
    weights: design.weights,
    rootWeights: design.rootWeights,
    squaredNorms: design.squaredNorms,
    response,
    factors: workspace.float64(factors),
    quadratic: inWorkspace(quadratic, workspace),
  };
  return new ActiveSet(problem, capacity, tolerance, workspace);
}

/** Solves over the candidate columns, and returns whether that has worked. */
async function solveCandidates(state: ActiveSet, context: SolverContext): Promise<boolean> {
  do {
    state.advance(context.maxIterations ?? DEFAULT_ROUNDS);
    await context.run.checkpoint();
  } while (state.status === 'unfinished');
  return state.status === 'solved';
}

/**
 * The active-set method. Newton's method (the finisher) verifies any fit that is not only scored,
 * and takes over if the active set gives up.
 */
export function activeSetSolver(
  problem: LeastSquares,
  net: ElasticNet,
  createFinisher: () => NewtonSolver,
  context: SolverContext,
): Solver {
  const state = createActiveSet(problem, net, context);
  let finisher: NewtonSolver | undefined;
  const finish: NewtonSolver['solve'] = (...given) =>
    (finisher ??= createFinisher()).solve(...given);
  /** The solution that the active set currently holds, with its Cholesky factor. */
  let held: Float64Array | undefined;
  const { design, response } = problem;
  const { workspace } = context.scope;
  const largestCorrelation = Math.sqrt(
    largestMagnitude(design.squaredNorms) * dot(response, response),
  );
  const quick = context.gap && quickCorrelations(design, net, workspace);
  let quickReviews = 0;
  const correlateAll = (lambda1: number): void => {
    if (quick && quickReviews-- > 0) quick(state.residual, lambda1, state.correlations);
    else design.centred.correlate(state.residual, state.correlations);
    state.review();
  };
  return {
    async solve(lambdas, warmStart) {
      // With no absolute term, the finisher has a single linear system to solve.
      if (lambdas.lambda1 === 0) return finish(lambdas, warmStart);
      const isQuick = quick && lambdas.lambda1 > LEAST_FLOAT32_LAMBDA * largestCorrelation;
      quickReviews = isQuick ? FLOAT32_REVIEWS : 0;
      if (
        state.setLambdas(lambdas.lambda1, lambdas.lambda2) ||
        !held ||
        warmStart?.coefficients !== held
      ) {
        if (warmStart) state.coefficients.set(warmStart.coefficients);
        else state.coefficients.fill(0);
        state.restart();
        correlateAll(lambdas.lambda1);
      }
      while (await solveCandidates(state, context)) {
        correlateAll(lambdas.lambda1);
        if (!state.isViolated) break;
      }
      const { coefficients } = state;
      const isSound = areFinite(coefficients);
      if (isQuick && state.status === 'solved' && isSound) {
        held = new Float64Array(coefficients);
        return { coefficients: held, intercept: 0, converged: true, iterations: state.rounds };
      }
      const reached = isSound ? { coefficients, intercept: 0 } : warmStart;
      const solution = await finish(lambdas, reached, state.rounds);
      const isHeld = state.status === 'solved' && solution.iterations === state.rounds;
      held = isHeld ? solution.coefficients : undefined;
      return isHeld ? { ...solution, solver: 'active-set' } : solution;
    },
  };
}
