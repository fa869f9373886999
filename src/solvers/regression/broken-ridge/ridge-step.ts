// One step of BAR: minimises loss + ½ Σ stiffnessₖ · zₖ² within a subspace.
import {
  addMultiple,
  dot,
  multiplyDense,
  multiplyDenseTransposed,
} from '../../../../kernels/host/linear-algebra/dense/index.js';
import {
  inWorkspace,
  multiply,
  multiplyTransposed,
  transposed,
} from '../../../structures/sparse.js';
import { PenalisedSystem } from '../../../linear-algebra/penalised-system.js';
import { forAnyLoss } from '../irls/index.js';
import type { Estimate, LeastSquaresMethod, Problem, Solution, SolverContext } from '../types.js';
import { freeValues, type Subspace, termSizes } from './subspace.js';

/**
 * A pull towards the last iterate, as a share of each column's squared norm. It settles what
 * neither data nor penalty does, and cannot move a fixed point. A judgement.
 */
const DAMPING = 1e-11;
/**
 * Where IRLS stops within a step. A judgement: it leaves an error of about its square, and none at
 * the limit.
 */
const NEWTON_TOLERANCE = 1e-2;

function leastSquaresStep(subspace: Subspace, stiffness: Float64Array): LeastSquaresMethod {
  const { basis, terms } = subspace;
  const size = subspace.free.length;
  return ({ design, response }, { scope: { workspace } }) => {
    const { rows } = design;
    const columns = workspace.uninitialised(Float64Array, size * rows);
    design.gather(inWorkspace(transposed(basis), workspace), columns);
    const norms = new Float64Array(size).map((_, at) => {
      const column = columns.subarray(at * rows, (at + 1) * rows);
      return dot(column, column);
    });
    const least = norms.reduce((low, norm) => (norm > 0 ? Math.min(low, norm) : low), Infinity);
    const damping = norms.map((norm) => DAMPING * (norm || (least < Infinity ? least : 1)));
    const system = new PenalisedSystem(workspace, terms, columns);
    const [values, step] = [workspace.float64(size), workspace.float64(size)];
    const residual = workspace.float64(rows);

    return {
      async solve(_lambdas, start) {
        if (start) values.set(freeValues(subspace, start.coefficients));
        multiplyDenseTransposed(columns, size, rows, values, residual);
        addMultiple(residual, -1, response);
        multiplyDense(columns, size, rows, residual, step);
        const forces = multiply(terms, values).map((z, row) => z * stiffness[row]);
        multiplyTransposed(terms, forces).forEach((force, at) => (step[at] += force));
        system.factor(stiffness, damping);
        system.solve(step);
        addMultiple(values, -1, step);
        return {
          coefficients: multiply(basis, values),
          intercept: 0,
          converged: true,
          iterations: 1,
        };
      },
    };
  };
}

/** The step reads `stiffness` anew each time that it is taken. */
export function ridgeStep(
  problem: Problem,
  subspace: Subspace,
  stiffness: Float64Array,
  { run, scope }: SolverContext,
): (start: Estimate) => Promise<Solution> {
  const value = (coefficients: Float64Array): number =>
    termSizes(subspace, coefficients).reduce(
      (sum, z, row) => sum + (stiffness[row] * z * z) / 2,
      0,
    );
  const solver = forAnyLoss(leastSquaresStep(subspace, stiffness), { value })(problem, {
    run,
    scope,
    tolerance: NEWTON_TOLERANCE,
  });
  return ({ coefficients, intercept }) => {
    const inSubspace = multiply(subspace.basis, freeValues(subspace, coefficients));
    return solver.solve({ lambda1: 0, lambda2: 0 }, { coefficients: inSubspace, intercept });
  };
}
