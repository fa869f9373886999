// The absolute fused lasso by difference-of-convex programming (Yang and others): minimise a convex
// upper bound that touches the penalty at the current signs, and repeat. An iteration is one such
// round, and never raises the objective.
//
// The paper gives a zero coefficient the sign 0, which penalises it for moving in either direction,
// so the method stalls. From then on, each zero takes the sign that the loss favours, and a
// coefficient with the wrong sign is flipped, which leaves the penalty unchanged. That ends at a
// true local minimum.
import { countNonZero } from '../../../core/vector.js';
import { boundTerms, type MagnitudeTerms } from '../../../penalties/absolute-fusion.js';
import type { Lambdas, Penalty } from '../../../penalties/types.js';
import { lossAt, lossDescent, nullEstimate } from '../problem.js';
import type { Estimate, Problem, Solution, Solver, SolverContext } from '../types.js';
import { ConvexSteps } from './convex-step.js';

/**
 * A round that lowers the objective by less than this share has stalled. It is the convex fits'
 * default.
 */
const DEFAULT_TOLERANCE = 1e-9;
/** The default `maxIterations`: a safety limit, far above what fits take. */
const DEFAULT_ROUNDS = 1000;
/** The tolerance of a fit that is only scored. It must be above the error of its inexact rounds. */
const SCORING_TOLERANCE = 1e-7;
/** The relative rounding error allowed in an objective. */
const ROUNDING = 1e-14;

/**
 * Flips the coefficients whose flip alone would lower the loss. If flipping them all does not lower
 * it, tries the best half, and so on.
 */
function withSignsCorrected(problem: Problem, estimate: Estimate, descent: Float64Array): Estimate {
  const { design, curvatureBound } = problem;
  const gains = estimate.coefficients.map(
    (value, at) => -value * (descent[at] + curvatureBound * design.squaredNorms[at] * value),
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

/** A point, and the signs at which to bound the penalty there. */
type Linearisation = [start: Estimate, signs: Float64Array];

export function favouredSigns(problem: Problem, estimate: Estimate): Linearisation {
  const descent = lossDescent(problem, estimate);
  const start = withSignsCorrected(problem, estimate, descent);
  return [start, start.coefficients.map((value, at) => Math.sign(value || descent[at] || 1))];
}

export class DifferenceOfConvexSolver implements Solver {
  constructor(
    private readonly problem: Problem,
    private readonly terms: MagnitudeTerms,
    private readonly penalty: Penalty,
    private readonly context: SolverContext,
  ) {}

  async solve(lambdas: Lambdas, start = nullEstimate(this.problem)): Promise<Solution> {
    const { gap, maxIterations = DEFAULT_ROUNDS } = this.context;
    const { tolerance = gap ? SCORING_TOLERANCE : DEFAULT_TOLERANCE } = this.context;
    const objectiveAt = (estimate: Estimate): number =>
      lossAt(this.problem, estimate) + this.penalty.value(estimate.coefficients, lambdas);
    const steps = new ConvexSteps(this.problem, lambdas, this.context);
    let current = start;
    let objective = objectiveAt(start);
    let followsPaper = true;
    let converged = false;
    let iterations = 0;
    while (!converged && iterations < maxIterations) {
      iterations++;
      const [from, signs]: Linearisation = followsPaper
        ? [current, current.coefficients.map(Math.sign)]
        : favouredSigns(this.problem, current);
      const next = await steps.minimise(boundTerms(this.terms, signs), from);
      const reached = objectiveAt(next);
      const hasStalled = !(objective - reached > tolerance * reached);
      // A coefficient that is just entering may come out as rounding noise, which must not count in
      // `df`.
      const isRounding =
        objective - reached <= ROUNDING * reached &&
        countNonZero(next.coefficients) > countNonZero(current.coefficients);
      if (reached <= objective && !isRounding) [current, objective] = [next, reached];
      if (!next.converged) break;
      converged = hasStalled && !followsPaper;
      // With unchanged signs, the paper's next round would repeat this one.
      if (hasStalled || next.coefficients.every((value, at) => Math.sign(value) === signs[at])) {
        followsPaper = false;
      }
    }
    return {
      coefficients: current.coefficients,
      intercept: current.intercept,
      iterations,
      converged,
    };
  }
}
