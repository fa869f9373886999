// Checks the interior-point method's lower bound, which allows for what a Newton step would gain.
// The Newton system's ridge hides that gain in directions of little curvature, so here the step is
// solved with no ridge, in 32 digits. The bound holds if that step gains little, and keeps the
// multipliers within their lambdas.
import { withWorkspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { PreciseVector } from '../../../linear-algebra/double-double.js';
import { lasso } from '../../../penalties/lasso.js';
import { multiplyTransposed, weightRows } from '../../../structures/index.js';
import { scatter } from '../newton/certificate.js';
import { Face } from '../newton/face.js';
import { DEFAULT_TOLERANCE } from '../newton/optimality.js';
import { isAffordable, PreciseSquares } from '../newton/precise-squares.js';
import type { CentralPath } from './central-path.js';
import type { Subproblem } from './subproblem.js';

/**
 * The check runs if the ridge accounts for this share of the curvature along a probe vector. A
 * direction with no other curvature gives about 1, and a well-posed system about 1e-13, the ridge's
 * own size.
 */
const DOUBTFUL_SHARE = 1e-4;

function ridgeShare({ smooth, system }: Subproblem): number {
  return withWorkspace((workspace) => {
    const probe = smooth.ridge.map((ridge, at) => scatter(at) * Math.sqrt(ridge));
    const solved = workspace.float64(probe);
    system.solve(solved);
    return Math.abs(probe.reduce((sum, value, at) => sum + value * solved[at], 0));
  });
}

/**
 * After `assess`: the share of `scale` by which its lower bound may be too high. It is 0 if neither the ridge
 * nor the rounding of the centres can hide anything, or if the problem is too large to tell.
 */
export function hiddenGap(
  subproblem: Subproblem,
  { coefficients, barrier }: CentralPath,
  scale: number,
): number {
  const { smooth, matrix, system, bounds } = subproblem;
  const { design } = smooth.problem;
  const { rows, columns } = design;
  if (system.isIterating) return 0;
  const drift = design.totalWeight * design.meanError(coefficients) ** 2;
  if (drift <= DEFAULT_TOLERANCE * scale && ridgeShare(subproblem) < DOUBTFUL_SHARE) return 0;
  const zeros = new Float64Array(columns);
  const differences = weightRows(
    matrix,
    barrier.variances.map((variance) => variance ** -0.5),
  );
  const stiffness = { diagonal: zeros, differences, scale: 1, mean: 0 };
  if (!isAffordable(smooth.problem, columns, stiffness)) return 0;

  const squares = new PreciseSquares(smooth.problem, stiffness);
  const { high, low } = squares.residual(new PreciseVector(coefficients.slice()));
  const slopes = new Float64Array(columns);
  squares.writeGradient(new PreciseVector(high.fill(0, rows), low.fill(0, rows)), slopes);
  multiplyTransposed(matrix, barrier.duals).forEach((pull, at) => (slopes[at] += pull));
  return withWorkspace((workspace) => {
    const whole = new Face(lasso(zeros), columns, workspace);
    whole.moveTo(coefficients, { lambda1: 0, lambda2: 0 });
    const step = squares.solve(whole, slopes);
    const { starts, indices, values } = matrix;
    const moves = PreciseVector.zeros(matrix.rows);
    const overshoot = bounds.reduce((worst, bound, row) => {
      for (let at = starts[row]; at < starts[row + 1]; at++)
        moves.addProduct(row, values[at], 0, ...step.at(indices[at]));
      const dual = barrier.duals[row] - moves.high[row] / barrier.variances[row];
      return Math.max(worst, Math.abs(dual) / bound - 1);
    }, 0);
    return Math.abs(new PreciseVector(slopes).dot(step)[0]) / scale + overshoot;
  });
}
