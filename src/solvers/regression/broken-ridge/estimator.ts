import { brokenRidgePenalty } from '../../../penalties/broken-ridge.js';
import type { Lambdas, PenaltySettings } from '../../../penalties/types.js';
import { nullLoss } from '../problem.js';
import type { Estimate, Estimator, Problem, SolverContext } from '../types.js';
import { iterateBrokenRidge, type Limit } from './iteration.js';
import { usualStart } from './start.js';

/** The largest lambda is found to within this factor. A judgement: finer than a default grid's steps. */
const ACCURACY = 1.05;
/** It is sought no further than this factor from the first guess. A judgement. */
const REACH = 2 ** 40;

/** BAR has no formula for the lambda at which its terms all vanish, so this bisects on fits. */
async function bisectLambdaMax(
  problem: Problem,
  isEmpty: (lambda: number) => Promise<boolean>,
): Promise<number> {
  // No term of weight 1 can last beyond a quarter of the sum of squares.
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
  const limitFinder = (
    problem: Problem,
    context: SolverContext,
  ): ((lambdas: Lambdas, given?: Estimate) => Promise<Limit>) => {
    return async (lambdas, given) => {
      const start = given ?? (await usualStart(problem, context))(lambdas);
      return iterateBrokenRidge(problem, settings, lambdas, start, context);
    };
  };

  return {
    penalty: brokenRidgePenalty(settings),
    isNonConvex: true,
    createSolver: (problem, context) => ({ solve: limitFinder(problem, context) }),
    lambda1Max(problem, lambda2, { run, scope }) {
      const limitAt = limitFinder(problem, { run, scope });
      return bisectLambdaMax(problem, async (lambda1) => {
        const { coefficients } = await limitAt({ lambda1, lambda2 });
        return coefficients.every(
          (value, at) => value === 0 || settings.coefficientWeights?.[at] === 0,
        );
      });
    },
    lambda2Max(problem, { run, scope }) {
      const limitAt = limitFinder(problem, { run, scope });
      return bisectLambdaMax(
        problem,
        async (lambda2) => (await limitAt({ lambda1: 0, lambda2 })).termCount === 0,
      );
    },
  };
}
