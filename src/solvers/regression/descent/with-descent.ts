// Chooses, fit by fit, between first-order steps and the exact solver.
import { countNonZero } from '../../../core/vector.js';
import type { Lambdas, ProximalPenalty } from '../../../penalties/types.js';
import { hasPlainLasso } from '../active-set/elastic-net.js';
import { isFiniteEstimate } from '../problem.js';
import type { Estimate, Estimator, Solver } from '../types.js';
import { newtonCost } from './costs.js';
import { DescentSolver } from './index.js';

/**
 * A path counts as fine where λ₁ is above this share of the previous one. The active set then
 * changes little, and is the faster method.
 */
const FINE_STEP = 0.8;
/**
 * A lasso on this few rows, with this many active columns for each row, skips first-order steps. It
 * has directions so flat that steps stop too early (as on Golub's 38 × 3,051), and its active set
 * is cheap.
 */
const [CROWDED_SHARE, FEW_ROWS] = [1 / 3, 100];
/**
 * With group norms or several outputs, faces are large but well conditioned. So even an exact fit
 * takes first-order steps to this gap, after which Newton's method needs about one factorisation.
 */
const HANDOVER_GAP = 1e-5;

/**
 * Takes first-order steps where a `gap` allows, and hands the fit to the exact solver if they do
 * not converge.
 */
export function withDescent(
  penalty: ProximalPenalty,
  createExact: Estimator['createSolver'],
): Estimator['createSolver'] {
  return (problem, context) => {
    const isWarmedUp =
      (penalty.curved || problem.design.blocks > 1) && context.maxIterations === undefined;
    const { gap = isWarmedUp ? HANDOVER_GAP : undefined } = context;
    if (gap === undefined) return createExact(problem, context);
    const wereStepsSlowAt = (
      { coefficients, descentCost = 0 }: Estimate,
      lambdas: Lambdas,
    ): boolean =>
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
    let haveStepsFailed = false;
    return {
      async solve(lambdas, warmStart) {
        // Along a fine path, an active set has only a few columns to change at each point.
        const isFine =
          last?.lambda2 === lambdas.lambda2 && lambdas.lambda1 > FINE_STEP * last.lambda1;
        last = lambdas;
        // If steps failed at one lambda, they would fail at the smaller ones too. With no penalty,
        // they have no bound to stop by.
        const skipsSteps =
          haveStepsFailed ||
          (isFine && hasActiveSet) ||
          lambdas.lambda1 + lambdas.lambda2 === 0 ||
          (warmStart && (wereStepsSlowAt(warmStart, lambdas) || isCrowded(warmStart, lambdas)));
        let [start, descentCost, steps] = [warmStart, warmStart?.descentCost, 0];
        if (!skipsSteps) {
          descent ??= new DescentSolver(problem, penalty, gap, context);
          const near = await descent.solve(lambdas, warmStart);
          if (near.converged && context.gap) return near;
          haveStepsFailed = !near.converged;
          if (isFiniteEstimate(near)) start = near;
          [descentCost, steps] = [near.descentCost, near.iterations];
        }
        haveStepsFailed ||= Boolean(skipsSteps);
        const solution = await (exact ??= createExact(problem, context)).solve(lambdas, start);
        return { descentCost, ...solution, iterations: solution.iterations + steps };
      },
    };
  };
}
