// What a duality gap needs of a convex penalty, for one that has a prox and for one that has not.
import { rowProducts } from '../../../../kernels/host/linear-algebra/dense/index.js';
import { withScope } from '../../../core/run.js';
import { ones } from '../../../core/vector.js';
import { denseSystem } from '../../../linear-algebra/dense-system.js';
import { nullSpace } from '../../../linear-algebra/elimination.js';
import { anyMatrixPenalty, type PenaltyRows, rowsInForce } from '../../../penalties/any-matrix.js';
import { unbounded } from '../../../penalties/bounds.js';
import type { Lambdas, ProximalPenalty } from '../../../penalties/types.js';
import { inWorkspace, multiply, multiplyTransposed } from '../../../structures/index.js';
import { transposed } from '../../../structures/sparse.js';
import { InteriorPointSolver } from '../any-matrix/solver.js';
import { Curvature } from '../newton/curvature.js';
import { Face } from '../newton/face.js';
import { LEAST_SHIFT } from '../newton/face-descent.js';
import { diagonalSquares } from '../problem.js';
import { scaleLambdas } from '../scale.js';
import type { SolverContext } from '../types.js';
import { seminormOf } from './dual-norm.js';
import type { ConvexTerms } from './gap.js';

/** The free directions are those of the face at 0. */
export function proximalTerms(penalty: ProximalPenalty, lambdas: Lambdas): ConvexTerms {
  const quadratic = penalty.quadratic?.(lambdas);
  return {
    seminorm: seminormOf(unbounded(penalty), lambdas),
    proxWithin: penalty.bounded && seminormOf(penalty, lambdas).prox,
    quadratic,
    freeStep({ design }, slopes, workspace) {
      const step = workspace.float64(design.columns);
      const face = new Face(unbounded(penalty), design.columns, workspace);
      face.moveTo(step, lambdas);
      const curvature = new Curvature(design, workspace);
      curvature.quadratic = quadratic;
      curvature.onFace(face, LEAST_SHIFT, (solve) => solve(slopes, step));
      return step;
    },
  };
}

/** The prox is computed as a fit with X = I. */
export function anyMatrixTerms(
  rows: PenaltyRows,
  lambdas: Lambdas,
  { run }: SolverContext,
): ConvexTerms {
  const { value } = anyMatrixPenalty(rows);
  return {
    seminorm: {
      value: (coefficients) => value(coefficients, lambdas),
      prox: (point, strength) =>
        withScope(async (scope) => {
          const squares = diagonalSquares(ones(point.length), point, scope.workspace);
          const solver = new InteriorPointSolver(squares, rows, { run, scope });
          return (await solver.solve(scaleLambdas(lambdas, strength))).coefficients;
        }),
    },
    freeStep({ design }, slopes, workspace) {
      const free = inWorkspace(transposed(nullSpace(rowsInForce(rows, lambdas)).basis), workspace);
      const size = free.rows;
      const [gathered, gram] = [design.rows, size].map((width) => workspace.float64(size * width));
      if (size > 0) design.gather(free, gathered);
      rowProducts(gathered, size, design.rows, gram);
      const step = workspace.float64(multiply(free, slopes));
      denseSystem(gram, size, LEAST_SHIFT).solve(step);
      return multiplyTransposed(free, step);
    },
  };
}
