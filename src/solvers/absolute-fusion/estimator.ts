// The absolute fused lasso by DC programming (Yang and others): minimise a convex bound that touches the
// penalty at the present signs, and repeat. An iteration is one such round, and never raises the objective.
//
// The paper gives a zero the sign 0, which charges it for leaving in either direction, and so stalls.
// From there, each zero takes the sign that the loss favours, and any coefficient whose sign is wrong
// flips, which costs no penalty. That ends at a true local minimum.
import { type Workspace } from '../../../kernels/wasm/workspace.js';
import { invalidOption } from '../../core/options.js';
import { withScope } from '../../core/run.js';
import { boundTerms, magnitudePenalty } from '../../penalties/absolute-fusion.js';
import { chainEdges } from '../../penalties/chain-fusion.js';
import { coefficientFactors } from '../../penalties/lasso.js';
import type { Lambdas, PenaltySettings } from '../../penalties/types.js';
import type { Chain } from '../../structures/index.js';
import { linearPart, lossDescent, nullEstimate, totalLoss } from '../problem.js';
import { proximalEstimator } from '../proximal-estimator.js';
import { forAnyLoss } from '../reweighting.js';
import type { Estimate, Estimator, Problem, Solution, SolverContext } from '../types.js';
import { convexStep } from './convex-step.js';

/** On the relative fall in the objective over a round. */
const DEFAULT_TOLERANCE = 1e-9;
const DEFAULT_ROUNDS = 1000;

function lossAt(problem: Problem, { coefficients, intercept }: Estimate): number {
  const { design } = problem;
  return totalLoss(problem, design.weights, intercept, linearPart(design, coefficients));
}

/** Flips those coefficients that would each alone lower the loss: as many of the best as do so together. */
function withSignsMended(problem: Problem, estimate: Estimate, descent: Float64Array): Estimate {
  const { design, loss } = problem;
  const gains = estimate.coefficients.map(
    (value, at) => -value * (descent[at] + loss.maximumCurvature * design.squaredNorms[at] * value),
  );
  const wrong = [...gains.keys()].filter((at) => gains[at] > 0).sort((a, b) => gains[b] - gains[a]);
  const before = lossAt(problem, estimate);
  for (let count = wrong.length; count > 0; count >>= 1) {
    const flipped = { ...estimate, coefficients: estimate.coefficients.slice() };
    for (const at of wrong.slice(0, count)) flipped.coefficients[at] *= -1;
    if (lossAt(problem, flipped) < before) return flipped;
  }
  return estimate;
}

const favouredSigns = (coefficients: Float64Array, descent: Float64Array): Float64Array =>
  coefficients.map((value, at) => Math.sign(value || descent[at] || 1));

export function absoluteFusionEstimator(
  settings: PenaltySettings,
  workspace: Workspace,
): Estimator {
  const chain = settings.structure as Chain;
  if (chain.order > 1)
    throw invalidOption('structure.order', '1 for the absolute fused lasso', chain.order);
  const factors = coefficientFactors(settings);
  const edges = chainEdges(chain, settings.fusionWeights);
  const none = new Float64Array(settings.size);
  const penalty = magnitudePenalty({ factors, edges, positive: none, negative: none }, workspace);

  const minimiseBound = (
    problem: Problem,
    lambdas: Lambdas,
    signs: Float64Array,
    start: Estimate,
    { run }: SolverContext,
  ): Promise<Solution> =>
    withScope((scope) => {
      const terms = boundTerms(factors, edges, signs);
      const bound = magnitudePenalty(terms, scope.workspace);
      return forAnyLoss(convexStep(terms, bound), bound)(problem, { run, scope }).solve(
        lambdas,
        start,
      );
    });

  async function minimise(
    problem: Problem,
    lambdas: Lambdas,
    start: Estimate,
    context: SolverContext,
  ): Promise<Solution> {
    const { tolerance = DEFAULT_TOLERANCE, maxIterations = DEFAULT_ROUNDS } = context;
    const objectiveAt = (estimate: Estimate): number =>
      lossAt(problem, estimate) + penalty.value(estimate.coefficients, lambdas);
    let current = start;
    let objective = objectiveAt(start);
    let followsPaper: boolean = true;
    for (let iterations = 1; iterations <= maxIterations; iterations++) {
      const descent: Float64Array | undefined = followsPaper
        ? undefined
        : lossDescent(problem, current);
      const from = descent ? withSignsMended(problem, current, descent) : current;
      const signs: Float64Array = descent
        ? favouredSigns(from.coefficients, descent)
        : from.coefficients.map(Math.sign);
      const next = await minimiseBound(problem, lambdas, signs, from, context);
      const fall = objective - objectiveAt(next);
      if (fall >= 0) [current, objective] = [next, objective - fall];
      const hasStalled = !(fall > tolerance * objective);
      if (!next.converged || (hasStalled && !followsPaper)) {
        return {
          coefficients: current.coefficients,
          intercept: current.intercept,
          iterations,
          converged: next.converged,
        };
      }
      // With the same signs the next bound would be this one again.
      followsPaper &&=
        !hasStalled && next.coefficients.some((value, at) => Math.sign(value) !== signs[at]);
    }
    return {
      coefficients: current.coefficients,
      intercept: current.intercept,
      iterations: maxIterations,
      converged: false,
    };
  }

  /** The convex problem that decides whether the empty model is a local minimum. */
  const nearEmpty = (problem: Problem): Estimator => {
    const signs = favouredSigns(none, lossDescent(problem, nullEstimate(problem)));
    return proximalEstimator(magnitudePenalty(boundTerms(factors, edges, signs), workspace));
  };

  return {
    penalty,
    isNonConvex: true,
    createSolver: (problem, context) => ({
      solve: (lambdas, start = nullEstimate(problem)) => minimise(problem, lambdas, start, context),
    }),
    largestLambda1: (problem, lambda2, context) =>
      nearEmpty(problem).largestLambda1(problem, lambda2, context),
    largestLambda2: (problem, context) => nearEmpty(problem).largestLambda2(problem, context),
  };
}
