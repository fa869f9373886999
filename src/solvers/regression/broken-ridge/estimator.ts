import { brokenRidgePenalty } from '../../../penalties/broken-ridge.js';
import type { Lambdas, PenaltySettings } from '../../../penalties/types.js';
import { SCORING_GAP } from '../first-order/types.js';
import { nullLoss } from '../problem.js';
import type { Estimator, Problem, SolverContext } from '../types.js';
import { iterateBrokenRidge, type Limit } from './iteration.js';
import { usualStart } from './start.js';

/**
 * The largest lambda is found to within this factor, which is finer than a default grid's steps.
 */
const ACCURACY = 1.05;
/** A safety limit: the search stays within this factor of the first guess. */
const REACH = 2 ** 40;

/** BAR has no formula for the lambda at which its terms all vanish, so this bisects on fits. */
async function bisectLambdaMax(
  problem: Problem,
  isEmpty: (lambda: number) => Promise<boolean>,
): Promise<number> {
  // No term of weight 1 survives a lambda above a quarter of the sum of squares.
  const guess = nullLoss(problem) / 2;
  if (guess === 0) return 0;
  let high = guess;
  while (high < guess * REACH && !(await isEmpty(high))) high *= 4;
  let low = high / 4;
  while (await isEmpty(low)) {
    if (low < guess / REACH) return 0;
    [high, low] = [low, low / 4];
  }
  while (high > ACCURACY * low) {
    const middle = low * Math.sqrt(high / low);
    if (await isEmpty(middle)) high = middle;
    else low = middle;
  }
  return high;
}

export function brokenRidgeEstimator(settings: PenaltySettings): Estimator {
  const lambdaMax = async (
    problem: Problem,
    { run, scope }: SolverContext,
    at: (lambda: number) => Lambdas,
    isEmpty: (limit: Limit) => boolean,
  ): Promise<number> => {
    const context = { run, scope, gap: SCORING_GAP };
    const start = await usualStart(problem, context);
    return bisectLambdaMax(problem, async (lambda) =>
      isEmpty(await iterateBrokenRidge(problem, settings, at(lambda), start(at(lambda)), context)),
    );
  };

  return {
    name: 'broken-ridge',
    penalty: brokenRidgePenalty(settings),
    isNonConvex: true,
    createSolver: (problem, context) => ({
      async solve(lambdas, given) {
        const start = given ?? (await usualStart(problem, context))(lambdas);
        return iterateBrokenRidge(problem, settings, lambdas, start, context);
      },
    }),
    lambda1Max: (problem, lambda2, context) =>
      lambdaMax(
        problem,
        context,
        (lambda1) => ({ lambda1, lambda2 }),
        ({ coefficients }) =>
          coefficients.every((value, at) => value === 0 || settings.coefficientWeights?.[at] === 0),
      ),
    lambda2Max: (problem, context) =>
      lambdaMax(
        problem,
        context,
        (lambda2) => ({ lambda1: 0, lambda2 }),
        ({ termCount }) => termCount === 0,
      ),
  };
}
