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
import { type Restriction, LOOSE_GAP, solveOnWorkingSet } from '../working-set.js';
import { DescentSolver } from '../descent/index.js';
import { forAnyLoss } from '../irls/index.js';
import { isFiniteEstimate, lossDescent, inFloat32 } from '../problem.js';

/** Up to this many values of X, no working set is chosen, since it would save little time. */
const SMALL_PROBLEM = 100_000;
/**
 * A fit that is only scored uses working sets only with more than this many columns for each row.
 */
const VERY_WIDE = 10;
/** The duality gap at which first-order steps hand over to Newton's method. */
const NEAR_GAP = 1e-4;
/**
 * A round's duality gap, as a share of the gap that the score needs. Rounds decide the signs, so a
 * loose one can lead to another local minimum. A smaller share only costs time.
 */
const ROUND_GAP_SHARE = 0.1;
/**
 * The most first-order steps before Newton's method. Chosen on eleven problems: with 50, or with no
 * limit, a fit takes up to twice as long.
 */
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

/**
 * Newton's method, counted as converged once the optimality conditions hold. A round needs no
 * certificate, since its objective is not the fit's own.
 */
function untilStationary(penalty: ProximalPenalty): LeastSquaresMethod {
  return (problem, context) => ({
    async solve(lambdas, warmStart) {
      const solution = await new NewtonSolver(problem, penalty, context).solve(lambdas, warmStart);
      const isOptimal = (solution.optimality ?? Infinity) <= DEFAULT_TOLERANCE;
      return isOptimal ? { ...solution, converged: true, obstacle: undefined } : solution;
    },
  });
}

/** Solves the convex subproblems of one fit. */
export class ConvexSteps {
  /**
   * Set once first-order steps have failed to converge in a round, as on highly correlated columns.
   * Later rounds then skip them.
   */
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
        startsLoosely: true,
        solve: (part) =>
          this.solve(
            { ...problem, design: part.design },
            magnitudePenalty(restrictTerms(terms, part.columns), part.scope.workspace),
            part,
          ),
      });
    });
  }

  /** Solves to the round's accuracy if `isExact`, and otherwise only approximately. */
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

    const aim = isExact ? (gap ? gap * ROUND_GAP_SHARE : NEAR_GAP) : LOOSE_GAP;
    const descent = new DescentSolver(inFloat32(problem, scope.workspace), penalty, aim, {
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
