// Minimises least squares plus a convex bound on the absolute fused penalty.
import { withWorkspace } from '../../../../kernels/runtime/wasm/workspace.js';
import {
  type MagnitudeTerms,
  magnitudePenalty,
  restrictTerms,
} from '../../../penalties/absolute-fusion.js';
import type { Lambdas, ProximalPenalty } from '../../../penalties/types.js';
import { NewtonSolver } from '../newton/index.js';
import { DEFAULT_TOLERANCE } from '../newton/optimality.js';
import { largestMagnitude } from '../../../core/vector.js';
import { scaleLambdas } from '../scale.js';
import type { LeastSquares, LeastSquaresMethod, Solution, SolverContext } from '../types.js';
import { type Restriction, solveOnWorkingSet } from '../working-set.js';
import { DescentSolver } from '../descent/index.js';
import { asProblem, roughened } from '../problem.js';

/**
 * Up to this many values of X, all columns are in the working set. A judgement; at 100 × 3,000,
 * choosing among them saves about a quarter of the time.
 */
const SMALL_PROBLEM = 100_000;
/** Where first-order steps end while the working set still grows, and before Newton's method. Judgements. */
const [ROUGH_GAP, NEAR_GAP] = [3e-2, 1e-4];
/** The most steps before Newton's method. On ten fits from 1,000 × 300 to 300 × 20,000, 50 or no limit took up to twice as long. */
const STEPS_BEFORE_NEWTON = 200;

/** The size of each coefficient after one proximal step. */
function sizesAfterStep(
  { design, response }: LeastSquares,
  penalty: ProximalPenalty,
  lambdas: Lambdas,
  coefficients: Float64Array,
): Float64Array {
  return withWorkspace((workspace) => {
    const [point, target] = [workspace.float64(coefficients), workspace.float64(design.columns)];
    const residual = workspace.float64(design.rows);
    design.multiply(point, residual);
    for (let row = 0; row < design.rows; row++) residual[row] = response[row] - residual[row];
    design.multiplyTransposed(residual, target);
    const length = 1 / (largestMagnitude(design.squaredNorms) || 1);
    for (let at = 0; at < target.length; at++) target[at] = point[at] + length * target[at];
    penalty.prox(target, scaleLambdas(lambdas, length), point);
    return point.map(Math.abs);
  });
}

/** Moves near the minimum on the working set, or exactly to it. */
async function solveWithin(
  { columns, design, warmStart, isExact, scope }: Restriction,
  { response }: LeastSquares,
  terms: MagnitudeTerms,
  lambdas: Lambdas,
  { run, gap }: SolverContext,
): Promise<Solution> {
  const problem = asProblem({ design, response });
  const penalty = magnitudePenalty(restrictTerms(terms, columns), scope.workspace);
  const aim = isExact ? (gap ?? NEAR_GAP) : ROUGH_GAP;
  const descent = new DescentSolver(roughened(problem, scope.workspace), penalty, aim, {
    run,
    scope,
    maxIterations: isExact && !gap ? STEPS_BEFORE_NEWTON : undefined,
  });
  const near = await descent.solve(lambdas, { ...warmStart, intercept: 0 });
  if (!isExact || (gap && near.converged)) return near;
  const solution = await new NewtonSolver(problem, penalty, { run, scope }).solve(lambdas, near);
  // A round needs its optimality conditions, but no bound on an objective that is not the fit's own.
  const isOptimal = (solution.optimality ?? Infinity) <= DEFAULT_TOLERANCE;
  return isOptimal ? { ...solution, converged: true, obstacle: undefined } : solution;
}

export function convexStep(terms: MagnitudeTerms, penalty: ProximalPenalty): LeastSquaresMethod {
  return (problem, context) => {
    const { rows, columns } = problem.design;
    const isSmall = rows * columns <= SMALL_PROBLEM || columns <= rows;
    return {
      solve: (lambdas, warmStart = { coefficients: new Float64Array(columns), intercept: 0 }) =>
        solveOnWorkingSet(problem.design, warmStart, {
          pressures: ({ coefficients }) =>
            isSmall
              ? coefficients.map(() => Infinity)
              : sizesAfterStep(problem, penalty, lambdas, coefficients),
          violating: 0,
          watched: 0,
          newcomers: rows,
          startsRoughly: true,
          solve: (restriction) => solveWithin(restriction, problem, terms, lambdas, context),
        }),
    };
  };
}
