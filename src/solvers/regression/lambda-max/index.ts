// Where a grid starts: the least lambda at which all the terms that it multiplies are 0.
//
// Let β∞ be the solution there, P those terms, and F the rest of the objective. Any direction d shows
// that the lambda is at least −F′(β∞; d) / P(d). Dinkelbach's iteration takes a d that descends at the
// last such bound, which raises it each time, and ends after finitely many. So the lambda is
// P's dual norm of the gradient, less what the other lambda's terms take up of that.
import { dot } from '../../../../kernels/host/linear-algebra/dense/index.js';
import { withScope } from '../../../core/run.js';
import { countNonZero, largestMagnitude } from '../../../core/vector.js';
import type { Lambdas, Penalty, ProximalPenalty } from '../../../penalties/types.js';
import { LEAP, LEAPS, MAXIMUM_RAISES, squareFactors } from '../duality/dual-norm.js';
import { quadraticModel } from '../irls/index.js';
import { asProblem, nullEstimate } from '../problem.js';
import type { Estimator, Problem, SolverContext } from '../types.js';
import type { RaiseBound } from './types.js';

/**
 * A grid for a squared penalty starts at this many times the loss's curvature, where about a
 * thousandth of β is left.
 */
const SQUARED_REACH = 1e3;

/**
 * IRLS leaves β∞, and so the lambda, wrong by up to about 1e-9 of itself. Just below the true lambda a term is
 * not quite 0, and would count in `df`. So it is raised by this share.
 */
const IRLS_MARGIN = 1e-7;
/**
 * The margin for a bound that is still rising when the iteration stops, as happens with fused
 * magnitudes. It covers small problems. On hundreds of columns the bound may be half the true
 * lambda, but fits there are fused already, and a higher grid is slower.
 */
const UNFINISHED_MARGIN = 1e-3;

/** For a lambda that multiplies squares, whose factors in each column are given. */
function squaredLambdaMax({ design, curvatureBound }: Problem, factors: Float64Array): number {
  const { squaredNorms, weights, columns } = design;
  const rank = Math.min(columns, weights.filter((weight) => weight > 0).length);
  const eigenvalue = squaredNorms.reduce((sum, squares) => sum + squares, 0) / rank;
  return (SQUARED_REACH * curvatureBound * eigenvalue) / factors.sort()[factors.length >> 1];
}

/** For a convex penalty. The first guess is the largest gradient over `termScale`. */
export function lambdaMaxima(
  penalty: Penalty & Pick<ProximalPenalty, 'quadratic'>,
  createSolver: Estimator['createSolver'],
  raiseBound: RaiseBound,
  termScale: (name: keyof Lambdas) => number = () => 1,
): Pick<Estimator, 'lambda1Max' | 'lambda2Max'> {
  const lambdaMax = async (
    name: keyof Lambdas,
    lambda2: number,
    problem: Problem,
    { run }: Pick<SolverContext, 'run'>,
  ): Promise<number> => {
    const unit = { lambda1: 0, lambda2: 0, [name]: 1 };
    const squares = squareFactors(penalty, name);
    if (squares.length > 0) return squaredLambdaMax(problem, squares);

    const { design, response } = problem;
    const gradient = Math.sqrt(largestMagnitude(design.squaredNorms) * dot(response, response));
    const at = (lambda: number): Lambdas => ({ lambda1: 0, lambda2, [name]: lambda });
    const size = (coefficients: Float64Array): number => penalty.value(coefficients, unit);
    return withScope(async (scope) => {
      const solver = createSolver(problem, { run, scope });
      let ample = gradient / termScale(name) || 1;
      let limit = await solver.solve(at(ample));
      for (let leap = 0; size(limit.coefficients) > 0; leap++) {
        if (leap === LEAPS) return ample;
        limit = await solver.solve(at((ample *= LEAP)), limit);
      }
      // A β∞ that separates the classes leaves no gradient, so the loss's curvature at the empty model stands in.
      if (!limit.converged && !problem.loss.isQuadratic) {
        const model = quadraticModel(problem, nullEstimate(problem), scope.workspace);
        return lambdaMax(name, lambda2, asProblem(model), { run });
      }

      const raise = raiseBound({ problem, name, at, size, ample, limit }, { run, scope });
      let [lambda, raises] = [0, 0];
      for (; raises < MAXIMUM_RAISES; raises++) {
        const raised = await raise(lambda);
        if (!(raised > lambda && raised < Infinity)) break;
        lambda = raised;
      }
      const isExact = problem.loss.isQuadratic || countNonZero(limit.coefficients) === 0;
      const margin = raises === MAXIMUM_RAISES ? UNFINISHED_MARGIN : isExact ? 0 : IRLS_MARGIN;
      return Math.min(lambda * (1 + margin), ample);
    });
  };
  return {
    lambda1Max: (problem, lambda2, context) => lambdaMax('lambda1', lambda2, problem, context),
    lambda2Max: (problem, context) => lambdaMax('lambda2', 0, problem, context),
  };
}
