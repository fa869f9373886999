// Where grids of lambdas start.
import { dot } from '../../../kernels/host/linear-algebra/dense/index.js';
import { withScope } from '../../core/run.js';
import { quadraticBounds } from '../../penalties/quadratic.js';
import type { Lambdas, ProximalPenalty } from '../../penalties/types.js';
import { MeasuredPoint } from './newton/optimality.js';
import { largestMagnitude } from '../../core/vector.js';
import { quadraticModel } from './irls/index.js';
import type { Estimator, Problem, SolverContext } from './types.js';

/** A squared term never empties a model; this far above the data's curvature it all but does. */
const SQUARED_REACH = 1e3;
const TOP_TOLERANCE = 1e-13;
const MAXIMUM_RAISES = 100;

/** The top of the grid for a lambda that multiplies squares, of weight `termScale` in each column. */
function squaredTermTop({ design, loss }: Problem, termScale: number): number {
  const { squaredNorms, weights, columns } = design;
  const rank = Math.min(columns, weights.filter((weight) => weight > 0).length);
  const eigenvalue = squaredNorms.reduce((sum, squares) => sum + squares, 0) / rank;
  return (SQUARED_REACH * loss.maximumCurvature * eigenvalue) / termScale;
}

/**
 * The least value of one lambda at which the terms that it multiplies are all 0, the other lambda
 * being as in `fixed`. For an absolute term that is Dinkelbach's iteration, which is finite.
 */
export function largestLambda(
  name: keyof Lambdas,
  fixed: Lambdas,
  penalty: ProximalPenalty,
  createSolver: Estimator['createSolver'],
  problem: Problem,
  { run }: SolverContext,
): Promise<number> {
  const unit = { lambda1: 0, lambda2: 0, [name]: 1 };
  const squares = penalty.quadratic && quadraticBounds(penalty.quadratic(unit));
  if (squares?.some((bound) => bound > 0)) {
    const used = squares.filter((bound) => bound > 0).sort();
    return Promise.resolve(squaredTermTop(problem, used[used.length >> 1]));
  }
  return withScope(async (scope) => {
    const { design, response } = problem;
    const at = (lambda: number): Lambdas => ({ ...fixed, [name]: lambda });
    const solver = createSolver(problem, { run, scope });
    let ample = Math.sqrt(largestMagnitude(design.squaredNorms) * dot(response, response)) || 1;
    let limit = await solver.solve(at(ample));
    for (let raise = 0; penalty.value(limit.coefficients, unit) > 0 && raise < 10; raise++) {
      limit = await solver.solve(at((ample *= 100)), limit);
    }

    const model = problem.loss.isQuadratic
      ? problem
      : quadraticModel(problem, limit, scope.workspace);
    const point = new MeasuredPoint(model, penalty, TOP_TOLERANCE, scope.workspace);
    const quadratic = penalty.quadratic?.(fixed);
    point.coefficients.set(limit.coefficients);
    point.measure(at(ample), quadratic);
    // What is left at an ample lambda is the error of the solution, which no lambda removes.
    const leftover = point.descent.slice();
    point.gradient.forEach((_, column) => (point.gradient[column] += leftover[column]));
    let lambda = 0;
    for (let raise = 0; raise < MAXIMUM_RAISES; raise++) {
      point.judge(at(lambda), quadratic);
      const { descent, isOptimal } = point;
      const increase = dot(descent, descent) / penalty.value(descent, unit);
      if (isOptimal || !(increase < Infinity)) break;
      lambda += increase;
    }
    return Math.min(lambda, ample);
  });
}
