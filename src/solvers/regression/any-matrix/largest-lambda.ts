// The least lambda at which all the rows that it multiplies vanish.
//
// Let β∞ be the solution there, and F the rest of the objective. Any direction d shows that the
// lambda is at least −F′(β∞; d) / ‖Td‖₁. Taking d towards the solution at the last such bound raises
// it each time, and gives the answer itself from anywhere on the path's last linear piece.
import { dot } from '../../../../kernels/host/linear-algebra/dense/index.js';
import { withScope } from '../../../core/run.js';
import type { PenaltyRows } from '../../../penalties/any-matrix.js';
import { absoluteSum, rowMagnitude } from '../../../penalties/difference-rows.js';
import type { Lambdas } from '../../../penalties/types.js';
import { multiply, type SparseMatrix } from '../../../structures/index.js';
import { largestMagnitude } from '../../../core/vector.js';
import { linearPart } from '../problem.js';
import type { Estimate, Estimator, Problem, SolverContext } from '../types.js';

/** The steps, and their number, by which a guess at the answer rises or falls until it passes it. */
const LEAP = 1e3;
const LEAPS = 5;
const MAXIMUM_RAISES = 30;
const SETTLED = 1e-10;

/** The slope of ‖Tβ‖₁ at β, in a direction. */
function absoluteSlope(matrix: SparseMatrix, at: Float64Array, direction: Float64Array): number {
  const values = multiply(matrix, at);
  return multiply(matrix, direction).reduce(
    (sum, change, row) =>
      sum +
      (rowMagnitude(matrix, row, at) > 0 ? Math.sign(values[row]) * change : Math.abs(change)),
    0,
  );
}

/** Minus the slope of the loss at an estimate, whose intercept is the best, in a direction. */
function descentAlong({ design, loss, y }: Problem, at: Estimate, direction: Float64Array): number {
  const linear = linearPart(design, at.coefficients);
  return linearPart(design, direction).reduce(
    (sum, change, row) =>
      sum + design.weights[row] * change * loss.residual(y[row], at.intercept + linear[row]),
    0,
  );
}

/** `other` is the value of the other lambda. */
export function largestLambda(
  name: keyof Lambdas,
  other: number,
  rows: PenaltyRows,
  createSolver: Estimator['createSolver'],
  problem: Problem,
  { run }: SolverContext,
): Promise<number> {
  const [own, otherRows] =
    name === 'lambda1' ? [rows.lambda1, rows.lambda2] : [rows.lambda2, rows.lambda1];
  const { design, response } = problem;
  return withScope(async (scope) => {
    const gradient = Math.sqrt(largestMagnitude(design.squaredNorms) * dot(response, response));
    if (own.rows === 0 || gradient === 0) return 0;
    const solver = createSolver(problem, { run, scope });
    const solveAt = (lambda: number): Promise<Estimate> =>
      solver.solve({ lambda1: other, lambda2: other, [name]: lambda });
    const vanishes = ({ coefficients }: Estimate): boolean => absoluteSum(own, coefficients) === 0;

    let lambda = gradient / largestMagnitude(own.values);
    let limit = await solveAt(lambda);
    let below = limit;
    for (let leap = 0; leap < LEAPS && !vanishes(limit); leap++) {
      below = limit;
      limit = await solveAt((lambda *= LEAP));
    }
    if (!vanishes(limit)) return lambda;
    for (let leap = 1; leap < LEAPS && vanishes(below); leap++)
      below = await solveAt((lambda /= LEAP));

    let bound = 0;
    for (let raise = 0; raise < MAXIMUM_RAISES && !vanishes(below); raise++) {
      const direction = below.coefficients.map((value, at) => value - limit.coefficients[at]);
      const descent =
        descentAlong(problem, limit, direction) -
        other * absoluteSlope(otherRows, limit.coefficients, direction);
      const raised = descent / absoluteSum(own, below.coefficients);
      if (!(raised > bound * (1 + SETTLED))) break;
      below = await solveAt((bound = raised));
    }
    return bound;
  });
}
