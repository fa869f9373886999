// Two ways to find a direction that raises the lower bound on the largest lambda: by a prox, or by
// solves for a D that has no prox. Solves would work for any penalty, but are far slower.
import { dot } from '../../../../kernels/host/linear-algebra/dense/index.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { PenaltyRows } from '../../../penalties/any-matrix.js';
import { absoluteSlope } from '../../../penalties/difference-rows.js';
import type { ProximalPenalty } from '../../../penalties/types.js';
import { positiveNorms } from '../../../linear-algebra/penalised-system.js';
import { quadraticModel } from '../irls/index.js';
import { MeasuredPoint } from '../newton/optimality.js';
import { diagonalSquares, lossDescent } from '../problem.js';
import type { Estimate, LeastSquares, LeastSquaresMethod, Problem } from '../types.js';
import type { RaiseBound } from './types.js';

/**
 * The violation at which a bound is final. It is far below a fit's tolerance, so that a fit at that
 * lambda is empty.
 */
const PROX_TOLERANCE = 1e-13;
/** The relative rise below which a bound is final: a tenth of a solve's own tolerance. */
const SOLVE_TOLERANCE = 1e-10;
/**
 * The factor by which the first solve's lambda falls until some term is not 0, and the most times
 * that is done. Large steps are safe, since any such solution gives a lower bound.
 */
const [DROP, DROPS] = [1e3, 6];

/** The steepest descent from β∞. */
export function byProx(penalty: ProximalPenalty): RaiseBound {
  return ({ problem, at, size, ample, limit }, { scope: { workspace } }) => {
    const model = problem.loss.isQuadratic ? problem : quadraticModel(problem, limit, workspace);
    const point = new MeasuredPoint(model, penalty, PROX_TOLERANCE, workspace);
    const { gradient, descent } = point;
    const quadratic = penalty.quadratic?.(at(0));
    point.coefficients.set(limit.coefficients);
    point.measure(at(ample), quadratic);
    // Any descent left at the `ample` lambda is the error of β∞, which no lambda removes. Take it
    // out of the gradient.
    descent.forEach((leftover, column) => (gradient[column] += leftover));
    return (lambda) => {
      point.checkOptimality(at(lambda), quadratic);
      return point.isOptimal ? lambda : lambda + dot(descent, descent) / size(descent);
    };
  };
}

/** Least squares on a diagonal X, with the same gradient at β∞. So β∞ solves it at the same lambdas, and it is far cheaper. */
function withDiagonalDesign(
  { design }: Problem,
  { coefficients }: Estimate,
  descent: Float64Array,
  workspace: Workspace,
): LeastSquares {
  const norms = positiveNorms(design).map(Math.sqrt);
  const y = norms.map((norm, at) => norm * coefficients[at] + descent[at] / norm);
  return diagonalSquares(norms, y, workspace);
}

/** From β∞ to the solution at the bound, which gives the answer from the path's last linear piece. */
export function bySolves(rows: PenaltyRows, method: LeastSquaresMethod): RaiseBound {
  return ({ problem, name, at, size, ample, limit }, context) => {
    const other = name === 'lambda1' ? 'lambda2' : 'lambda1';
    const descent = lossDescent(problem, limit);
    const solver = method(
      withDiagonalDesign(problem, limit, descent, context.scope.workspace),
      context,
    );
    return async (lambda) => {
      // At a lambda of 0 there may be no solution, so the first bound comes from a small one.
      const trials =
        lambda > 0
          ? [lambda]
          : Array.from({ length: DROPS }, (_, drop) => ample / DROP ** (drop + 1));
      for (const trial of trials) {
        const { coefficients } = await solver.solve(at(trial));
        if (size(coefficients) === 0) continue;
        const direction = coefficients.map((value, column) => value - limit.coefficients[column]);
        const gain = direction.reduce((sum, change, column) => sum + change * descent[column], 0);
        const cost = at(0)[other] * absoluteSlope(rows[other], limit.coefficients, direction);
        const raised = (gain - cost) / size(coefficients);
        // Terms that are truly non-zero give a bound above the trial lambda, so a bound far below
        // it comes from rounding.
        return raised > Math.max(lambda * (1 + SOLVE_TOLERANCE), trial / 2) ? raised : lambda;
      }
      return lambda;
    };
  };
}
