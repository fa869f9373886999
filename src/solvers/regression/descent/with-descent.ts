// Chooses, fit by fit, how a score is found: by first-order steps or by the exact solver.
import { countNonZero } from '../../../core/vector.js';
import type { Lambdas, ProximalPenalty } from '../../../penalties/types.js';
import { hasPlainLasso } from '../active-set/elastic-net.js';
import { isFiniteEstimate } from '../problem.js';
import type { Estimate, Estimator, Solver } from '../types.js';
import { newtonCost } from './costs.js';
import { DescentSolver } from './index.js';

/** A path is fine where a lambda is above this share of the last. A judgement. */
const FINE_STEP = 0.8;
/**
 * A lasso with this many columns for each of so few rows has directions too flat for steps to see, and a cheap
 * active set. On Golub's 38 × 3,051, steps left scores 0.2% off from 15 columns on.
 */
const [CROWDED_SHARE, FEW_ROWS] = [1 / 3, 100];
/**
 * Group norms and several outputs leave faces that are large but well conditioned. So steps bring an exact fit this near too, and
 * Newton's method then needs one factorisation where it took five.
 */
const HANDOVER_GAP = 1e-5;

/** Takes first-order steps where a `gap` allows, and leaves to the exact solver what they do not settle. */
export function withDescent(
  penalty: ProximalPenalty,
  createExact: Estimator['createSolver'],
): Estimator['createSolver'] {
  return (problem, context) => {
    const isWarmedUp =
      (penalty.curved || problem.design.blocks > 1) && context.maxIterations === undefined;
    const { gap = isWarmedUp ? HANDOVER_GAP : undefined } = context;
    if (gap === undefined) return createExact(problem, context);
    const wereSlowAt = ({ coefficients, descentCost = 0 }: Estimate, lambdas: Lambdas): boolean =>
      descentCost > 0 && descentCost > newtonCost(problem, penalty, coefficients, lambdas);
    const isCrowded = ({ coefficients }: Estimate, { lambda2 }: Lambdas): boolean => {
      const { rows } = problem.design;
      if (rows > FEW_ROWS || lambda2 > 0 || !hasPlainLasso(penalty)) return false;
      return countNonZero(coefficients) > CROWDED_SHARE * rows;
    };
    const hasActiveSet =
      problem.loss.isQuadratic && problem.design.centred.description && hasPlainLasso(penalty);
    let descent: DescentSolver | undefined;
    let exact: Solver | undefined;
    let last: Lambdas | undefined;
    let haveLost = false;
    return {
      async solve(lambdas, warmStart) {
        // Along a fine path, an active set has only a few columns to change at each point.
        const isFine =
          last?.lambda2 === lambdas.lambda2 && lambdas.lambda1 > FINE_STEP * last.lambda1;
        last = lambdas;
        // Once they have lost, smaller lambdas will be no easier. With no penalty they have no bound.
        const skipsSteps =
          haveLost ||
          (isFine && hasActiveSet) ||
          lambdas.lambda1 + lambdas.lambda2 === 0 ||
          (warmStart && (wereSlowAt(warmStart, lambdas) || isCrowded(warmStart, lambdas)));
        let [start, descentCost, steps] = [warmStart, warmStart?.descentCost, 0];
        if (!skipsSteps) {
          descent ??= new DescentSolver(problem, penalty, gap, context);
          const near = await descent.solve(lambdas, warmStart);
          if (near.converged && context.gap) return near;
          haveLost = !near.converged;
          if (isFiniteEstimate(near)) start = near;
          [descentCost, steps] = [near.descentCost, near.iterations];
        }
        haveLost ||= Boolean(skipsSteps);
        const solution = await (exact ??= createExact(problem, context)).solve(lambdas, start);
        return { descentCost, ...solution, iterations: solution.iterations + steps };
      },
    };
  };
}
