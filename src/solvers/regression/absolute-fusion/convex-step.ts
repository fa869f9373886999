// Minimises the loss plus a convex bound on the absolute fused penalty.
import { withWorkspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { withScope } from '../../../core/run.js';
import {
  type MagnitudeTerms,
  magnitudePenalty,
  restrictTerms,
} from '../../../penalties/absolute-fusion.js';
import type { Lambdas, ProximalPenalty } from '../../../penalties/types.js';
import { NewtonSolver } from '../newton/index.js';
import { DEFAULT_TOLERANCE } from '../newton/optimality.js';
import { largestMagnitude, tabulate } from '../../../core/vector.js';
import { scaleLambdas } from '../scale.js';
import type { Estimate, LeastSquaresMethod, Problem, Solution, SolverContext } from '../types.js';
import { type Restriction, ROUGH_GAP, solveOnWorkingSet } from '../working-set.js';
import { DescentSolver } from '../descent/index.js';
import { forAnyLoss } from '../irls/index.js';
import { isFiniteEstimate, lossDescent, roughened } from '../problem.js';

/**
 * Up to this many values of X, all columns are in the working set. A judgement; at 100 × 3,000,
 * choosing among them saves about a quarter of the time.
 */
const SMALL_PROBLEM = 100_000;
/** With more columns than this to a row, even a score is found on working sets. A judgement. */
const VERY_WIDE = 10;
/** Where first-order steps end before Newton's method. A judgement. */
const NEAR_GAP = 1e-4;
/**
 * A round's gap, as a share of its score's. Rounds settle the signs, so a loose one can lead to another local minimum.
 * On 12 default grids, 1 left 19 of 1,398 scores over 0.1% off and 0.1 none, in 5% more time; 0.01 took 20% more.
 */
const ROUND_GAP_SHARE = 0.1;
/** The most steps before Newton's method. On eleven fits from 1,000 × 300 to 717 × 131,670, 50 or no limit took up to twice as long. */
const STEPS_BEFORE_NEWTON = 200;

/** The size of each coefficient after one proximal step. */
function sizesAfterStep(
  problem: Problem,
  penalty: ProximalPenalty,
  lambdas: Lambdas,
  estimate: Estimate,
): Float64Array {
  const { coefficients } = estimate;
  const descent = lossDescent(problem, estimate);
  const length = 1 / (problem.curvatureBound * largestMagnitude(problem.design.squaredNorms) || 1);
  return withWorkspace((workspace) => {
    const [target, point] = [workspace.float64(coefficients), workspace.float64(descent.length)];
    for (let at = 0; at < target.length; at++) target[at] += length * descent[at];
    penalty.prox(target, scaleLambdas(lambdas, length), point);
    return tabulate(point.length, (at) => Math.abs(point[at]));
  });
}

/** A round needs its optimality conditions, but no bound on an objective that is not the fit's own. */
function untilStationary(penalty: ProximalPenalty): LeastSquaresMethod {
  return (problem, context) => ({
    async solve(lambdas, warmStart) {
      const solution = await new NewtonSolver(problem, penalty, context).solve(lambdas, warmStart);
      const isOptimal = (solution.optimality ?? Infinity) <= DEFAULT_TOLERANCE;
      return isOptimal ? { ...solution, converged: true, obstacle: undefined } : solution;
    },
  });
}

/** The rounds of one fit. */
export class ConvexSteps {
  /** Set once first-order steps have failed to score a round, as on spectra. They would fail in the next too. */
  private isHard = false;

  constructor(
    private readonly problem: Problem,
    private readonly lambdas: Lambdas,
    private readonly context: SolverContext,
  ) {}

  minimise(terms: MagnitudeTerms, start: Estimate): Promise<Solution> {
    const { problem, lambdas, context } = this;
    const { rows, columns } = problem.design;
    const widest = context.gap ? VERY_WIDE : 1;
    return withScope((scope) => {
      const penalty = magnitudePenalty(terms, scope.workspace);
      if (rows * columns <= SMALL_PROBLEM || columns <= widest * rows)
        return this.solve(problem, penalty, { warmStart: start, isExact: true, scope });
      return solveOnWorkingSet(problem.design, start, {
        pressures: (estimate) => sizesAfterStep(problem, penalty, lambdas, estimate),
        violating: 0,
        watched: 0,
        newcomers: rows,
        startsRoughly: true,
        solve: (part) =>
          this.solve(
            { ...problem, design: part.design },
            magnitudePenalty(restrictTerms(terms, part.columns), part.scope.workspace),
            part,
          ),
      });
    });
  }

  /** Moves near the minimum, or exactly to it. */
  private async solve(
    problem: Problem,
    penalty: ProximalPenalty,
    { warmStart, isExact, scope }: Pick<Restriction, 'warmStart' | 'isExact' | 'scope'>,
  ): Promise<Solution> {
    const { lambdas } = this;
    const { run, gap } = this.context;
    const exactlyFrom = (start: Estimate): Promise<Solution> =>
      forAnyLoss(untilStationary(penalty), penalty)(problem, { run, scope }).solve(lambdas, start);
    if (this.isHard) return exactlyFrom(warmStart);

    const aim = isExact ? (gap ? gap * ROUND_GAP_SHARE : NEAR_GAP) : ROUGH_GAP;
    const descent = new DescentSolver(roughened(problem, scope.workspace), penalty, aim, {
      run,
      scope,
      maxIterations: isExact && !gap ? STEPS_BEFORE_NEWTON : undefined,
    });
    const near = await descent.solve(lambdas, warmStart);
    if (!isFiniteEstimate(near)) return exactlyFrom(warmStart);
    if (!isExact || (gap && near.converged)) return near;
    this.isHard = gap !== undefined;
    return exactlyFrom(near);
  }
}
