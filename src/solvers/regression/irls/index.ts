// Proximal Newton: a convex penalty under any loss, as a series of weighted least-squares problems.
import { withScope } from '../../../core/run.js';
import type { Lambdas, ProximalPenalty } from '../../../penalties/types.js';
import { DEFAULT_TOLERANCE } from '../newton/optimality.js';
import { rangeOf } from '../../../core/statistics.js';
import { largestMagnitude, tabulate } from '../../../core/vector.js';
import { addIntercepts, eachIntercept, interceptOf } from '../../../losses/predictors.js';
import { feasible, linearPart, nullEstimate } from '../problem.js';
import type {
  Estimate,
  Estimator,
  LeastSquaresMethod,
  Problem,
  Solution,
  Solver,
  SolverContext,
} from '../types.js';
import { quadraticModel } from './model.js';

export { quadraticModel };

/**
 * A safety limit on the least-squares problems for one fit, far above what a fit with a minimum
 * takes.
 */
const MAXIMUM_IRLS_STEPS = 200;
/** The most halvings of a step that raises the objective. 1e-12 of the step is then left. */
const MAXIMUM_HALVINGS = 40;
/**
 * Two moves of the predictors in a row below this end the iteration: the error is then about its
 * square, under 1e-9.
 */
const SMALL_MOVE = 1e-5;
/**
 * Each step computes its column centres anew, and their rounding moves the intercept. Up to this
 * much of that is ignored: its square is a tenth of the gap that counts as converged.
 */
const LARGEST_JITTER = 3e-4;
/**
 * A step may raise the objective by this share, some hundreds of rounding errors, without being
 * halved.
 */
const OBJECTIVE_ROUNDING = 1e-13;
/**
 * When the classes are separable, each Newton step moves a predictor by about 1. A move of half
 * that counts as long.
 */
const LONG_MOVE = 0.5;
/** In the tests for separation, this share of a step's length or of the penalty counts as 0. */
const NEGLIGIBLE_SHARE = 1e-5;
/**
 * The iteration gives up once separation has reduced the objective to this share of its first
 * value.
 */
const SEPARATED_OBJECTIVE = 1e-12;
/**
 * Under a loss that links predictors, it gives up after this many steps towards separation, before
 * the curvature is lost in rounding.
 */
const LONGEST_ESCAPE = 10;

type ConvexPenalty = Pick<ProximalPenalty, 'value' | 'quadratic' | 'bounded' | 'curved'>;

interface Evaluated extends Estimate {
  /** X̃β + offset */
  linear: Float64Array;
  /** Found when first needed: it takes a logarithm for each row. */
  loss?: number;
}

/** What one fit leaves for the next, which usually starts there. */
interface Memory {
  last?: Evaluated;
}

function evaluate(problem: Problem, { coefficients, intercept }: Estimate): Evaluated {
  return { coefficients, intercept, linear: linearPart(problem, coefficients), loss: undefined };
}

/** Cached, since many solvers may work on one problem. */
const emptyFits = new WeakMap<Problem, Evaluated>();

function emptyFit(problem: Problem): Evaluated {
  if (!emptyFits.has(problem)) emptyFits.set(problem, evaluate(problem, nullEstimate(problem)));
  return emptyFits.get(problem) as Evaluated;
}

/**
 * Whether a step is long and raises no row's loss. If it adds no penalty either, it could be
 * repeated for ever, and there is no minimum.
 */
function escapes({ loss }: Problem, moves: Float64Array): boolean {
  const longest = largestMagnitude(moves);
  return longest > LONG_MOVE && (loss.harm?.(moves) ?? Infinity) <= NEGLIGIBLE_SHARE * longest;
}

function headsForBound(
  step: Float64Array,
  { design }: Problem,
  { bounded }: ConvexPenalty,
): boolean {
  if (!bounded) return false;
  const effects = step.map((change, at) => Math.abs(change) * Math.sqrt(design.squaredNorms[at]));
  const least = NEGLIGIBLE_SHARE * largestMagnitude(effects);
  return effects.some(
    (effect, at) =>
      effect > least && Number.isFinite(bounded[step[at] > 0 ? 'upper' : 'lower'][at]),
  );
}

async function irls(
  method: LeastSquaresMethod,
  penalty: ConvexPenalty,
  problem: Problem,
  context: SolverContext,
  memory: Memory,
  lambdas: Lambdas,
  warmStart?: Estimate,
): Promise<Solution> {
  const { tolerance = DEFAULT_TOLERANCE, maxIterations = Infinity } = context;
  const { rows, columns, weights } = problem.design;
  const { loss } = problem;
  const objectiveAt = (point: Evaluated): number =>
    (point.loss ??= loss.value(point)) + penalty.value(point.coefficients, lambdas);
  const at = (estimate: Estimate): Evaluated => {
    const { last } = memory;
    const isKnown =
      last?.coefficients === estimate.coefficients && last.intercept === estimate.intercept;
    return (memory.last = isKnown ? last : evaluate(problem, estimate));
  };
  let current = emptyFit(problem);
  let objective = objectiveAt(current);
  const given = warmStart && at(feasible(warmStart, penalty.bounded));
  const givenObjective = given ? objectiveAt(given) : Infinity;
  if (given && givenObjective < objective) [current, objective] = [given, givenObjective];
  const firstObjective = objective;

  let iterations = 0;
  let isEscaping = false;
  let escapeSteps = 0;
  let lastMove = Infinity;
  let { reach } = loss;
  for (let round = 1; ; round++) {
    await context.run.checkpoint();
    const solveModel = (start: Estimate, needsDf?: boolean): Promise<Solution> =>
      withScope(async (scope) => {
        const model = quadraticModel(problem, current, scope.workspace, current.linear, reach);
        const remaining = context.maxIterations && Math.max(maxIterations - iterations, 1);
        const solver = method(model, { ...context, scope, maxIterations: remaining, needsDf });
        const solved = await solver.solve(lambdas, start);
        return { ...solved, intercept: model.interceptFor(solved.coefficients) };
      });
    // Degrees of freedom can cost more than a step, so they are asked only of one that should be the last.
    const hasDf =
      context.needsDf && (!(penalty.quadratic ?? penalty.curved) || lastMove <= SMALL_MOVE);
    const solution = await solveModel(current, hasDf);
    iterations += Math.max(solution.iterations, 1);

    let next = at(solution);
    const step = tabulate(
      columns,
      (column) => next.coefficients[column] - current.coefficients[column],
    );
    const rise = eachIntercept(
      loss.outputs,
      (output) => interceptOf(next.intercept, output) - interceptOf(current.intercept, output),
    );
    const moves = tabulate(rows, (row) => next.linear[row] - current.linear[row]);
    addIntercepts(moves, rise, loss.outputs);
    for (let row = 0; row < rows; row++) if (weights[row] === 0) moves[row] = 0;
    // The move is measured relative to the largest predictor, since rows far from the boundary have
    // large predictors that hardly matter.
    const jitter = Math.min(
      problem.design.meanError(next.coefficients),
      LARGEST_JITTER * loss.unit,
    );
    const largest = largestMagnitude(rangeOf(next.linear, weights));
    const move = Math.max(largestMagnitude(moves) - jitter, 0) / Math.max(loss.unit, largest / 100);
    if (move > SMALL_MOVE) {
      isEscaping =
        escapes(problem, moves) &&
        penalty.value(step, lambdas) <=
          NEGLIGIBLE_SHARE * penalty.value(next.coefficients, lambdas) &&
        !headsForBound(step, problem, penalty);
    }

    // A loss with linear parts, such as Huber's, converges only linearly, so go on until rounding
    // stops the moves from shrinking.
    const isSmall = Math.max(move, lastMove) <= SMALL_MOVE && (!reach || move >= lastMove);
    // Where steps are costly, one small move is enough if it shows quadratic convergence.
    const isQuadraticRate =
      Boolean(loss.contrasts) && move <= Math.min(SMALL_MOVE, 1e-3 * lastMove) && lastMove < 1;
    const hasConverged = move <= tolerance || isSmall || isQuadraticRate;
    escapeSteps = isEscaping ? escapeSteps + 1 : 0;
    const hasDiverged =
      isEscaping &&
      (objectiveAt(next) < SEPARATED_OBJECTIVE * firstObjective ||
        (loss.contrasts && escapeSteps >= LONGEST_ESCAPE));
    if (
      hasConverged ||
      hasDiverged ||
      round === MAXIMUM_IRLS_STEPS ||
      iterations >= maxIterations
    ) {
      const converged = solution.converged && hasConverged && !isEscaping;
      const optimality = Math.max(solution.optimality ?? 0, hasConverged ? move ** 2 : move);
      return {
        ...solution,
        df: hasDf || !context.needsDf ? solution.df : (await solveModel(solution, true)).df,
        converged,
        iterations,
        optimality,
        obstacle: isEscaping ? loss.definition.noMinimum : solution.obstacle,
      };
    }

    const ceiling = objective * (1 + OBJECTIVE_ROUNDING);
    objective = objectiveAt(next);
    let length = 1;
    for (let halving = 1; !(objective <= ceiling) && halving <= MAXIMUM_HALVINGS; halving++) {
      length /= 2;
      next = at({
        coefficients: current.coefficients.map((value, column) => value + length * step[column]),
        intercept: eachIntercept(
          loss.outputs,
          (output) => interceptOf(current.intercept, output) + length * interceptOf(rise, output),
        ),
      });
      objective = objectiveAt(next);
    }
    // `reach` acts as a trust region: it shrinks after a step that was too long, and otherwise
    // grows.
    if (reach && loss.reach)
      reach = Math.min(length < 1 ? Math.max((reach * length) / 4, 1) : 4 * reach, loss.reach);
    current = next;
    lastMove = move;
  }
}

/** Makes a solver for every loss from one for least squares with the same convex penalty. */
export function forAnyLoss(
  method: LeastSquaresMethod,
  penalty: ConvexPenalty,
): Estimator['createSolver'] {
  return (problem, context): Solver => {
    if (!problem.loss.isQuadratic) {
      const memory = {};
      return {
        solve: (lambdas, warmStart) =>
          irls(method, penalty, problem, context, memory, lambdas, warmStart),
      };
    }
    const solver = method(problem, context);
    const intercept = problem.nullIntercept;
    return {
      solve: async (lambdas, warmStart) => ({
        ...(await solver.solve(lambdas, warmStart)),
        intercept,
      }),
    };
  };
}
