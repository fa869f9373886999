import { withScope } from '../../core/run.js';
import { brokenRidgePenalty } from '../../penalties/broken-ridge.js';
import type { Lambdas, PenaltySettings } from '../../penalties/types.js';
import { lossDescent, nullEstimate, totalLoss } from '../problem.js';
import type { Estimate, Estimator, Problem, SolverContext } from '../types.js';
import { iterateBrokenRidge } from './iteration.js';
import { ridgeStep } from './ridge-step.js';
import { wholeSpace } from './subspace.js';

/** With more columns than this to a row, the start is univariate. */
const WIDE = 5;
/** The top of a grid is found to within this factor. */
const TOP_ACCURACY = 1.05;
/** The search for it goes no further than this factor from its first guess. */
const TOP_REACH = 2 ** 40;

/** Each column's coefficient in a regression on it alone, to first order for the logistic loss. */
function univariateStart(problem: Problem): Estimate {
  const { design, loss, nullIntercept } = problem;
  const curvature = loss.curvature(nullIntercept);
  const coefficients = lossDescent(problem, nullEstimate(problem)).map((product, column) =>
    design.squaredNorms[column] > 0 ? product / design.squaredNorms[column] / curvature : 0,
  );
  return { coefficients, intercept: nullIntercept };
}

/** Ridge with the weight of one typical row on each column, so that their units do not matter. */
function ridgeStart(problem: Problem, { run }: SolverContext): Promise<Estimate> {
  const { columns, squaredNorms, totalWeight } = problem.design;
  const space = wholeSpace({ size: columns }, { lambda1: 1, lambda2: 0 });
  const stiffness = squaredNorms.map((norm) => norm / Math.max(totalWeight, 1));
  return withScope((scope) =>
    ridgeStep(problem, space, stiffness, { run, scope })(nullEstimate(problem)),
  );
}

async function defaultStart(problem: Problem, context: SolverContext): Promise<Estimate> {
  const { rows, columns, squaredNorms } = problem.design;
  const start =
    columns > WIDE * rows ? univariateStart(problem) : await ridgeStart(problem, context);
  // A start of 0 would be for good, and hold the neighbours of a constant column at 0 with it.
  const { coefficients } = start;
  let last = coefficients.find((value) => value !== 0) ?? 0;
  const filled = coefficients.map((value, column) =>
    squaredNorms[column] > 0 ? (last = value) : last,
  );
  return { ...start, coefficients: filled };
}

/** BAR has no formula for where its terms all vanish, so this bisects on fits. */
async function smallestEmptying(
  problem: Problem,
  context: SolverContext,
  isEmpty: (lambda: number, start: Estimate) => Promise<boolean>,
): Promise<number> {
  const { design, nullIntercept } = problem;
  // No term of weight 1 can last beyond a quarter of the sum of squares.
  const guess =
    totalLoss(problem, design.weights, nullIntercept, new Float64Array(design.rows)) / 2;
  if (guess === 0) return 0;
  const start = await defaultStart(problem, context);
  let high = guess;
  while (high < guess * TOP_REACH && !(await isEmpty(high, start))) high *= 4;
  let low = high / 4;
  for (; await isEmpty(low, start); [high, low] = [low, low / 4])
    if (low < guess / TOP_REACH) return 0;
  while (high > TOP_ACCURACY * low) {
    const middle = low * Math.sqrt(high / low);
    if (await isEmpty(middle, start)) high = middle;
    else low = middle;
  }
  return high;
}

export function brokenRidgeEstimator(settings: PenaltySettings): Estimator {
  const top = (
    problem: Problem,
    context: SolverContext,
    lambdasAt: (lambda: number) => Lambdas,
  ): Promise<number> =>
    smallestEmptying(problem, context, async (lambda, start) => {
      const { run, scope } = context;
      const limit = await iterateBrokenRidge(problem, settings, lambdasAt(lambda), start, {
        run,
        scope,
      });
      const { lambda1 } = lambdasAt(lambda);
      if (lambda1 === 0) return limit.subspace.factors.length === 0;
      return limit.coefficients.every(
        (value, at) => value === 0 || settings.coefficientWeights?.[at] === 0,
      );
    });

  return {
    penalty: brokenRidgePenalty(settings),
    isNonConvex: true,
    createSolver(problem, context) {
      let usualStart: Estimate | undefined;
      return {
        async solve(lambdas, given) {
          const start = given ?? (usualStart ??= await defaultStart(problem, context));
          const { subspace, ...solution } = await iterateBrokenRidge(
            problem,
            settings,
            lambdas,
            start,
            context,
          );
          return { ...solution, df: subspace.free.length };
        },
      };
    },
    largestLambda1: (problem, lambda2, context) =>
      top(problem, context, (lambda1) => ({ lambda1, lambda2 })),
    largestLambda2: (problem, context) =>
      top(problem, context, (lambda2) => ({ lambda1: 0, lambda2 })),
  };
}
